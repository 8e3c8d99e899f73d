package mbfb.ioc.device;

import java.time.Instant;
import java.util.Arrays;
import java.util.function.Function;
import mbfb.db.device.DeviceResult;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.Severity;
import mbfb.driver.Firmware;
import mbfb.driver.crate.Capture;
import mbfb.driver.crate.Crate;
import mbfb.ioc.analysis.AnalysisSettings;
import mbfb.ioc.analysis.BeamAnalysis;
import mbfb.ioc.analysis.BeamSpectrum;
import mbfb.ioc.analysis.BunchStatistics;
import mbfb.ioc.analysis.Estimate;
import mbfb.ioc.analysis.Misreading;
import mbfb.ioc.analysis.RamScale;
import mbfb.ioc.feedback.LoopStatus;
import mbfb.ioc.feedback.WatchSettings;
import org.jspecify.annotations.Nullable;

/**
 * The analysis of one capture of the ADC, as the values of records. A value in doubt is MINOR, and
 * one that cannot be known is INVALID, each with the reason. It is immutable.
 */
final class BeamResult {
  private static final String OLD = "the ADC was not recording";

  private final Instant time;
  private final boolean isNew;
  private final boolean loopWasClosed;
  private final String misreading;

  /** Why there is no analysis; empty if there is one. */
  private final String obstacle;

  private final @Nullable BeamAnalysis analysis;

  // Each array is made once, so that a record can tell that it has not changed.
  private final DeviceResult modes;
  private final DeviceResult spectrum;
  private final DeviceResult frequencies;
  private final DeviceResult bunchRms;

  /** {@code isNew} says whether the ADC was recording up to the capture. */
  BeamResult(
      Capture capture,
      BunchStatistics statistics,
      boolean isNew,
      Crate crate,
      WatchSettings settings) {
    this(
        capture,
        statistics,
        isNew,
        crate.leases().procedure() == null
            && LoopStatus.of(crate).state() == LoopStatus.State.CLOSED,
        crate.firmware(),
        settings);
  }

  BeamResult(
      Capture capture,
      BunchStatistics statistics,
      boolean isNew,
      boolean loopWasClosed,
      Firmware firmware,
      WatchSettings settings) {
    this.isNew = isNew;
    this.loopWasClosed = loopWasClosed;
    time = capture.time();
    RamScale scale = settings.scale(capture.registers(), firmware);
    misreading = capture.knowsBunches() ? Misreading.of(capture.samples(), statistics, scale) : "";
    obstacle = misreading.isEmpty() ? obstacle(capture, scale, settings.analysis()) : misreading;
    analysis =
        obstacle.isEmpty()
            ? new BeamAnalysis(capture.samples(), statistics, settings.analysis(), scale)
            : null;
    modes = show(found -> flagged(Values.of(found.modes()), found.modesDoubt()));
    spectrum =
        show(found -> flagged(Values.of(found.spectrum().amplitudes()), found.spectrumDoubt()));
    frequencies = show(found -> Values.of(found.spectrum().frequencies()));
    bunchRms =
        show(
            found ->
                flagged(
                    Values.of(
                        Arrays.stream(statistics.rms())
                            .map(rms -> rms / found.ramGain())
                            .toArray()),
                    found.rms().doubt()));
  }

  Instant time() {
    return time;
  }

  boolean loopWasClosed() {
    return loopWasClosed;
  }

  /** Why the samples are not what the configuration says; empty if they may be. */
  String misreading() {
    return misreading;
  }

  /** Shows one number. A quiet beam gives the status LOW, which the screens show as "quiet". */
  DeviceResult number(Function<BeamAnalysis, Estimate> part) {
    return show(
        found -> {
          Estimate estimate = part.apply(found);
          if (estimate.isKnown()) {
            return flagged(Values.of(estimate.value()), estimate.doubt());
          }
          boolean quiet = found.isQuiet() && isNew;
          return Values.unknown(
              quiet ? AlarmStatus.LOW : AlarmStatus.CALC, isNew ? estimate.doubt() : OLD);
        });
  }

  DeviceResult modes() {
    return modes;
  }

  DeviceResult spectrum() {
    return spectrum;
  }

  DeviceResult frequencies() {
    return frequencies;
  }

  /** Each bunch's RMS at the pickup. */
  DeviceResult bunchRms() {
    return bunchRms;
  }

  DeviceResult summary() {
    if (analysis == null) {
      String words = misreading.isEmpty() ? obstacle : misreading + ", so " + Firmware.ADVICE;
      return flagged(Values.of(words), obstacle);
    }
    String doubt = analysis.isQuiet() ? "" : analysis.fs().doubt();
    return flagged(
        Values.of(
            isNew ? analysis.summary() : OLD + ", and holds old turns: " + analysis.summary()),
        doubt.isEmpty() ? analysis.modesDoubt() : doubt);
  }

  /** Returns the value with a MINOR alarm if there is a doubt about it, or the turns are old. */
  DeviceResult flagged(DeviceResult value, String doubt) {
    String reason = doubt.isEmpty() && !isNew ? OLD : doubt;
    return reason.isEmpty()
        ? value
        : Values.alarmed(value, AlarmStatus.CALC, Severity.MINOR, reason);
  }

  /** Returns a view of the analysis, or INVALID with the reason if there is no analysis. */
  DeviceResult show(Function<BeamAnalysis, DeviceResult> view) {
    return analysis == null ? Values.unknown(AlarmStatus.CALC, obstacle) : view.apply(analysis);
  }

  private static String obstacle(Capture capture, RamScale scale, AnalysisSettings settings) {
    if (!capture.knowsBunches()) {
      return RingData.NOT_WHOLE_TURNS;
    }
    if (capture.turns() < BeamSpectrum.MIN_TURNS) {
      return "needs " + BeamSpectrum.MIN_TURNS + " turns or more";
    }
    if (settings.fsMin() >= settings.fsMax()) {
      return "BEAM:FS_MIN is not below BEAM:FS_MAX";
    }
    return scale.isBlank() ? RamScale.BLANK : "";
  }
}
