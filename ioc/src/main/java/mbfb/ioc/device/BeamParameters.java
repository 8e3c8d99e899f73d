package mbfb.ioc.device;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import mbfb.db.device.DeviceResult;
import mbfb.db.value.ByteText;
import mbfb.db.value.Value;
import mbfb.driver.Machine;
import mbfb.driver.RefusedException;
import mbfb.ioc.analysis.BeamAnalysis;
import mbfb.ioc.analysis.BunchList;
import org.jspecify.annotations.Nullable;

/** The parameters of the unit {@code BEAM}: what each capture of the ADC says about the beam. */
final class BeamParameters {
  /** The longest list of bunches that the records of {@code EXCLUDE} hold. */
  private static final int MAX_LIST_LENGTH = 255;

  private final ParameterGroup group;
  private final LatestResult<BeamResult> latest;

  BeamParameters(ParameterGroup group, ProcedureSettings settings) {
    this.group = group;
    latest = new LatestResult<>(group, "no capture yet");
    latest.add("SPECTRUM:FREQ", BeamResult::frequencies);
    latest.add("SPECTRUM", BeamResult::spectrum);
    latest.add("MODES", BeamResult::modes);
    latest.add("FS", result -> result.number(BeamAnalysis::fs));
    latest.add("TOP_MODE", result -> result.number(BeamAnalysis::topMode));
    latest.add("SUMMARY", BeamResult::summary);
    latest.add("PEAK", result -> result.number(BeamAnalysis::peak));
    latest.add("RMS", result -> result.number(BeamAnalysis::rms));
    latest.add("PEAK_DEG", result -> settings.inDegrees(result.number(BeamAnalysis::peak)));
    latest.add("RMS_DEG", result -> settings.inDegrees(result.number(BeamAnalysis::rms)));
    latest.add("MODES_DEG", result -> settings.inDegrees(result.modes()));

    Supplier<DeviceResult> excluded =
        () -> Values.of(BunchList.format(settings.analysis().excludedBunches()));
    Parameter.Write exclude =
        value -> {
          settings.exclude(bunches(value));
          return CompletableFuture.completedFuture(true);
        };
    group.add(
        "EXCLUDE",
        new Parameter(excluded, new Parameter.Setting(excluded, BeamParameters::bunches, exclude)));
  }

  void show(BeamResult result) {
    latest.set(result, result.time());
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

  /** The result of the last capture, or null if there is none. */
  @Nullable BeamResult latest() {
    return latest.get();
  }

  @CanIgnoreReturnValue
  private static Set<Integer> bunches(Value value) throws RefusedException {
    return bunches(ByteText.toUnicode(value.toString()));
  }

  /** Reads a list of bunches to leave out. */
  static Set<Integer> bunches(String text) throws RefusedException {
    if (text.length() > MAX_LIST_LENGTH) {
      throw new RefusedException("EXCLUDE takes at most " + MAX_LIST_LENGTH + " characters");
    }
    Set<Integer> bunches = BunchList.parse(text);
    if (bunches.size() == Machine.BUNCHES) {
      throw new RefusedException("EXCLUDE must leave at least one bunch");
    }
    return bunches;
  }
}
