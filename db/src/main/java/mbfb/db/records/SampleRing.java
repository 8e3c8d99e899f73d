package mbfb.db.records;

import java.util.Arrays;
import mbfb.db.value.Elements;
import org.jspecify.annotations.Nullable;

/** The last samples of a compress record. */
final class SampleRing {
  private final double[] samples;
  private final boolean newestFirst;
  private int next;
  private int size;
  private @Nullable Elements snapshot;

  SampleRing(int capacity, boolean newestFirst) {
    this.samples = new double[capacity];
    this.newestFirst = newestFirst;
  }

  void add(double sample) {
    samples[next] = sample;
    next = (next + 1) % samples.length;
    size = Math.min(size + 1, samples.length);
    snapshot = null;
  }

  int size() {
    return size;
  }

  /** What OFF shows: the place of the next sample, in a buffer that fills downwards for LIFO. */
  int offset() {
    return newestFirst ? (samples.length - next) % samples.length : next;
  }

  /** The samples in order; made only when someone reads them. */
  Elements snapshot() {
    if (snapshot == null) {
      double[] ordered = new double[size];
      Arrays.setAll(
          ordered,
          i ->
              samples[Math.floorMod(newestFirst ? next - 1 - i : next - size + i, samples.length)]);
      snapshot = Elements.of(ordered);
    }
    return snapshot;
  }
}
