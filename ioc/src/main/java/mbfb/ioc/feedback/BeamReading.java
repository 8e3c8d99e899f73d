package mbfb.ioc.feedback;

import java.time.Instant;
import java.util.Locale;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import mbfb.driver.Registers;
import mbfb.driver.crate.Crate;
import mbfb.ioc.analysis.BeamLevel;
import mbfb.ioc.analysis.BunchStatistics;
import mbfb.ioc.analysis.Misreading;
import mbfb.ioc.analysis.RamScale;
import mbfb.ioc.feedback.BeamHealth.State;

/**
 * The beam at one moment, as a look at the RAMs or the end of a capture showed it.
 *
 * @param saturation the percentage of the kicks that are at full scale
 * @param misreading why the samples are not what the configuration says; empty if they may be
 */
record BeamReading(Instant time, BeamLevel level, double saturation, String misreading) {
  /** Noise may saturate a kick now and then, which does no harm. */
  private static final double SATURATION_PERCENT = 1;

  /** One bunch barely shows in the RMS of all, so it has a limit of its own, this much higher. */
  private static final double BUNCH_LIMIT = 5;

  /**
   * Measures some turns.
   *
   * @param turns of the ADC, bunch 0 first
   * @param kicks some of the DAC's turns. If there are none, the saturation is estimated from the
   *     motion and the filter's gain.
   */
  static BeamReading of(
      Instant time,
      short[] turns,
      short[] kicks,
      Registers adc,
      Crate crate,
      WatchSettings settings) {
    RamScale scale = settings.scale(adc, crate.firmware());
    BunchStatistics statistics = new BunchStatistics(turns);
    Set<Integer> excluded = settings.analysis().excludedBunches();
    BeamLevel level = BeamLevel.of(statistics, excluded, scale);
    double saturation = 0;
    if (kicks.length > 0) {
      saturation = new BunchStatistics(kicks).clipping(excluded);
    } else if (LoopStatus.of(crate).state() == LoopStatus.State.CLOSED && level.rms() > 0) {
      double range = settings.filter(adc, crate.firmware()).linearRange(settings.loopHz());
      saturation = 200 / Math.PI * Math.acos(Math.min(1, range / (Math.sqrt(2) * level.rms())));
    }
    return new BeamReading(time, level, saturation, Misreading.of(turns, statistics, scale));
  }

  /** Returns what is wrong with the beam, each in words. It is a new map, which may be changed. */
  SortedMap<State, String> findings(double limit) {
    SortedMap<State, String> findings = new TreeMap<>();
    if (!misreading.isEmpty()) {
      findings.put(State.WRONG_FIRMWARE, misreading);
      return findings;
    }
    if (level.rms() > limit) {
      findings.put(
          State.MOTION,
          "the beam's RMS of " + rounded(level.rms()) + " counts is above BEAM:LIMIT");
    } else if (level.worstRms() > BUNCH_LIMIT * limit) {
      findings.put(
          State.MOTION,
          "bunch "
              + level.worstBunch()
              + " has an RMS of "
              + rounded(level.worstRms())
              + " counts");
    }
    if (level.clips()) {
      findings.put(State.CLIPPING, rounded(level.clipping()) + "% of the ADC's samples clip");
    }
    if (saturation >= SATURATION_PERCENT) {
      findings.put(State.SATURATION, rounded(saturation) + "% of the kicks saturate");
    }
    if (level.signal() == BeamLevel.Signal.ABSENT) {
      findings.put(State.NO_BEAM, "the pickup shows no beam: all buckets look alike");
    } else if (level.signal() == BeamLevel.Signal.FLAT) {
      findings.put(
          State.NO_BEAM,
          "most buckets stand still: there is no beam, or the ADC is stuck at a rail");
    }
    return findings;
  }

  /** Whether a second reading of the same turns shows much the same beam. */
  boolean agreesWith(BeamReading other) {
    double low = Math.min(level.rms(), other.level.rms());
    double high = Math.max(level.rms(), other.level.rms());
    return high <= 2 * low + 0.1 && level.signal() == other.level.signal();
  }

  static String rounded(double value) {
    return String.format(Locale.ROOT, "%.1f", value);
  }
}
