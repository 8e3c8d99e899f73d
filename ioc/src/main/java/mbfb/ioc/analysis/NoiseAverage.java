package mbfb.ioc.analysis;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;

/**
 * The mean spectrum of a board's newest captures. It begins anew whenever the older ones no longer
 * describe the same loop and beam. It is not thread-safe.
 */
public final class NoiseAverage {
  /** A capture that is this much older than the newest is dropped. */
  private static final Duration OLDEST = Duration.ofMinutes(10);

  private record Entry(Instant time, NoiseSpectrum spectrum) {}

  private final Deque<Entry> entries = new ArrayDeque<>();
  private List<?> conditions = List.of();

  /**
   * Adds a capture, and returns the new mean.
   *
   * @param madeWith the settings that shape the spectrum, which are compared with the last ones
   * @param most how many captures to average at most
   */
  public NoiseSpectrum add(Instant time, NoiseSpectrum spectrum, List<?> madeWith, int most) {
    if (!holdsFor(madeWith) || (!entries.isEmpty() && spectrum.differsFrom(mean()))) {
      clear();
    }
    conditions = madeWith;
    entries.add(new Entry(time, spectrum));
    while (entries.size() > most || entries.element().time.isBefore(time.minus(OLDEST))) {
      entries.remove();
    }
    return mean();
  }

  /** Whether the captures, if there are any, were made with these settings. */
  public boolean holdsFor(List<?> settings) {
    return entries.isEmpty() || conditions.equals(settings);
  }

  public int captures() {
    return entries.size();
  }

  public void clear() {
    entries.clear();
  }

  private NoiseSpectrum mean() {
    return NoiseSpectrum.mean(entries.stream().map(Entry::spectrum).toList());
  }
}
