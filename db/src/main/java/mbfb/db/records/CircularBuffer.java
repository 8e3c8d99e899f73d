package mbfb.db.records;

import java.util.Arrays;
import mbfb.db.value.Elements;
import org.jspecify.annotations.Nullable;

/** The circular buffer of a compress record. */
final class CircularBuffer {
  private final double[] samples;
  private final boolean newestFirst;
  private int next;
  private int size;
  private @Nullable Elements snapshot;

  CircularBuffer(int capacity, boolean newestFirst) {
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

  /**
   * Returns OFF, the index of the next sample. In a C IOC a LIFO buffer fills downwards, so the
   * index does too.
   */
  int offset() {
    return newestFirst ? (samples.length - next) % samples.length : next;
  }

  /** Returns the samples in order. The copy is made only when someone reads them. */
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
