package mbfb.ioc.device;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import mbfb.driver.Machine;
import mbfb.ioc.analysis.AnalysisSettings;

/** The present value of each {@link ProcedureSetting}. Any thread may use it. */
final class ProcedureSettings {
  private final Map<ProcedureSetting, Double> changed = new ConcurrentHashMap<>();
  private final Runnable onPut;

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

  AnalysisSettings analysis() {
    return new AnalysisSettings(revolutionHz());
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
