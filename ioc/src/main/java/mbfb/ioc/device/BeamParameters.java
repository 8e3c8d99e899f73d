package mbfb.ioc.device;

import java.util.OptionalDouble;
import mbfb.db.device.DeviceResult;
import mbfb.db.value.AlarmStatus;
import mbfb.driver.crate.Capture;
import mbfb.ioc.analysis.BeamSpectrum;
import mbfb.ioc.analysis.BunchStatistics;

/** The parameters of the unit {@code BEAM}: what each capture of the ADC says about the beam. */
final class BeamParameters {
  private static final DeviceResult TOO_QUIET =
      Values.unknown(AlarmStatus.CALC, "the beam is too quiet to tell");

  private record Analysis(
      DeviceResult frequencies,
      DeviceResult spectrum,
      DeviceResult modes,
      DeviceResult fs,
      DeviceResult topMode,
      double rms,
      double peak) {}

  private final ParameterGroup group;
  private final ProcedureSettings settings;
  private final LatestResult<Analysis> latest;

  BeamParameters(ParameterGroup group, ProcedureSettings settings) {
    this.group = group;
    this.settings = settings;
    latest = new LatestResult<>(group, "no capture yet");
    latest.add("SPECTRUM:FREQ", Analysis::frequencies);
    latest.add("SPECTRUM", Analysis::spectrum);
    latest.add("MODES", Analysis::modes);
    latest.add("FS", Analysis::fs);
    latest.add("TOP_MODE", Analysis::topMode);
    latest.add("PEAK", analysis -> Values.of(analysis.peak()));
    latest.add("RMS", analysis -> Values.of(analysis.rms()));
  }

  void show(Capture capture, BunchStatistics statistics) {
    if (!capture.knowsBunches()) {
      latest.clear("the buffer is not whole turns");
    } else if (capture.turns() < BeamSpectrum.MIN_TURNS) {
      latest.clear("needs " + BeamSpectrum.MIN_TURNS + " turns or more");
    } else {
      latest.set(analyse(capture, statistics), capture.time());
    }
    group.refresh();
  }

  /** Makes the results INVALID. Returns false if they already were, for the same reason. */
  boolean invalidate(String reason) {
    boolean changed = latest.clear(reason);
    if (changed) {
      group.refresh();
    }
    return changed;
  }

  /** The largest excursion of any bunch in counts, if there is a capture. */
  OptionalDouble peak() {
    Analysis analysis = latest.get();
    return analysis == null ? OptionalDouble.empty() : OptionalDouble.of(analysis.peak());
  }

  private Analysis analyse(Capture capture, BunchStatistics statistics) {
    BeamSpectrum spectrum = new BeamSpectrum(capture.samples(), settings.revolutionHz());
    return new Analysis(
        Values.of(spectrum.frequencies()),
        Values.of(spectrum.amplitudes()),
        Values.of(spectrum.modes()),
        spectrum.fs().stream().mapToObj(Values::of).findAny().orElse(TOO_QUIET),
        spectrum.topMode().stream().mapToObj(Values::of).findAny().orElse(TOO_QUIET),
        statistics.totalRms(),
        statistics.peak());
  }
}
