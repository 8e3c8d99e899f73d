package mbfb.ioc.device;

import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import mbfb.db.device.DeviceResult;
import mbfb.db.value.AlarmStatus;
import mbfb.driver.Machine;
import mbfb.ioc.analysis.AnalysisSettings;
import mbfb.ioc.feedback.WatchSettings;

/** The present value of each {@link ProcedureSetting}. Any thread may use it. */
final class ProcedureSettings {
  private final Map<ProcedureSetting, Double> changed = new ConcurrentHashMap<>();
  private final Runnable onPut;
  private volatile Set<Integer> excludedBunches = Set.of();

  /** {@code onPut} runs after each put to a setting, under the database lock. */
  ProcedureSettings(Runnable onPut) {
    this.onPut = onPut;
  }

  double get(ProcedureSetting setting) {
    return changed.getOrDefault(setting, setting.initial());
  }

  int whole(ProcedureSetting setting) {
    return (int) get(setting);
  }

  boolean isOn(ProcedureSetting setting) {
    return get(setting) != 0;
  }

  double revolutionHz() {
    return get(ProcedureSetting.BEAM_RF) / Machine.BUNCHES;
  }

  /** Converts an amplitude, or an array of them, from counts to degrees of RF phase. */
  DeviceResult inDegrees(DeviceResult counts) {
    double calibration = get(ProcedureSetting.BEAM_CALIBRATION);
    return calibration == 0
        ? Values.unknown(AlarmStatus.UDF, "BEAM:CALIBRATION is not set")
        : Values.divided(counts, calibration);
  }

  AnalysisSettings analysis() {
    return new AnalysisSettings(
        revolutionHz(),
        get(ProcedureSetting.BEAM_FS_MIN),
        get(ProcedureSetting.BEAM_FS_MAX),
        excludedBunches);
  }

  WatchSettings watching() {
    double current = get(ProcedureSetting.BEAM_CURRENT_IN);
    return new WatchSettings(
        analysis(),
        get(ProcedureSetting.BEAM_LIMIT),
        get(ProcedureSetting.FIR_LOOP_FREQ),
        get(ProcedureSetting.FIR_DAMPING_PHASE),
        current > ProcedureSetting.BEAM_CURRENT_IN.min() ? current : Double.NaN,
        get(ProcedureSetting.BEAM_CURRENT_MIN));
  }

  /** Sets the bunches to leave out, for a put. Call it under the database lock. */
  void exclude(Set<Integer> bunches) {
    excludedBunches = Set.copyOf(bunches);
    onPut.run();
  }

  void set(ProcedureSetting setting, double value) {
    changed.put(setting, value);
  }

  /** Adds the settings of one unit to its group, as parameters. */
  void addTo(ParameterGroup group, String unit) {
    for (ProcedureSetting setting : ProcedureSetting.values()) {
      if (setting.unit().equals(unit)) {
        group.addSoftSetting(
            setting.parameter(),
            () -> get(setting),
            setting::check,
            value -> {
              set(setting, value);
              onPut.run();
            });
      }
    }
  }
}
