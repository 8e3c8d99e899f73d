package mbfb.ioc.analysis;

import java.util.Comparator;
import java.util.Set;

/**
 * What a handful of the ADC's turns say about the beam. Amplitudes are in counts at the pickup, and
 * only the bunches that are not excluded count.
 *
 * @param rms of all buckets about their own means
 * @param worstBunch the bunch that moves most
 * @param worstRms that bunch's RMS
 * @param clipping the percentage of the samples that are on a rail
 */
public record BeamLevel(
    double rms, int worstBunch, double worstRms, double clipping, Signal signal) {
  /** Whether the pickup shows a beam. */
  public enum Signal {
    /** The buckets differ in their steady phases, or they move. */
    PRESENT,
    /** All buckets look alike, and hold only noise. */
    ABSENT,
    /** Most buckets do not even show noise. After the IIR, that is how a stuck ADC looks. */
    FLAT,
    /** After the IIR, a quiet beam looks just like none. */
    UNKNOWN
  }

  /** An RMS above this is not just the ADC's noise. */
  private static final double MOST_NOISE = 3;

  /** With a beam, the buckets' means differ by more than this many counts. */
  private static final double LEAST_PATTERN = 0.5;

  /** Measures two or more turns, which need not follow each other. */
  public static BeamLevel of(BunchStatistics turns, Set<Integer> excluded, RamScale scale) {
    // Each bucket's mean comes from the same few turns, which makes the RMS about it too small.
    double factor = Math.sqrt(turns.turns() / (turns.turns() - 1.0)) / scale.nominal();
    double rms = turns.totalRms(excluded) * factor;
    int worst =
        turns
            .buckets(excluded)
            .boxed()
            .max(Comparator.comparingDouble(b -> turns.rms()[b]))
            .orElse(0);
    return new BeamLevel(
        rms,
        worst,
        turns.rms()[worst] * factor,
        turns.clipping(excluded),
        signal(turns, rms, scale));
  }

  public boolean clips() {
    return clipping >= BunchStatistics.CLIPPING_PERCENT;
  }

  /** The gap in the fill is part of the evidence, so the excluded buckets count here. */
  private static Signal signal(BunchStatistics turns, double rms, RamScale scale) {
    if (scale.afterIir()) {
      double still =
          turns.buckets(Set.of()).map(b -> turns.rms()[b] == 0 ? 1 : 0).average().orElse(0);
      return still > 0.6 ? Signal.FLAT : Signal.UNKNOWN;
    }
    double noise = Math.pow(turns.totalRms(), 2) / (turns.turns() - 1);
    // The noise in the means is itself known only to some tens of percent.
    double pattern = Math.pow(turns.spreadOfMeans(), 2) - 1.3 * noise;
    return rms < MOST_NOISE && pattern < LEAST_PATTERN * LEAST_PATTERN
        ? Signal.ABSENT
        : Signal.PRESENT;
  }
}
