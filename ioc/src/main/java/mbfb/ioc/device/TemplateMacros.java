package mbfb.ioc.device;

import java.math.BigDecimal;
import java.util.HashMap;
import java.util.Map;
import mbfb.driver.Field;
import mbfb.driver.Machine;
import mbfb.driver.RamLayout;
import mbfb.ioc.analysis.BeamSpectrum;
import mbfb.ioc.analysis.GrowDampFit;
import mbfb.ioc.analysis.NoiseSpectrum;
import mbfb.sim.SimCrate;
import mbfb.sim.SimSetting;

/**
 * Hands the templates every range, size and label from where it is declared: {@code DELAY_MIN} and
 * {@code DELAY_MAX}, {@code COMMUTE_0} to {@code COMMUTE_3}, {@code SIM_FS_MAX} and so on.
 */
final class TemplateMacros {
  private TemplateMacros() {}

  static Map<String, String> of(String prefix) {
    Map<String, String> macros = new HashMap<>();
    macros.put("P", prefix);
    for (Field field : Field.values()) {
      putRange(macros, field.name(), field.min(), field.max());
      for (int value = 0; value < field.labels().size(); value++) {
        macros.put(field + "_" + value, field.labels().get(value));
      }
    }
    for (SimSetting setting : SimSetting.values()) {
      putRange(macros, "SIM_" + setting, setting.min(), setting.max());
    }
    for (ProcedureSetting setting : ProcedureSetting.values()) {
      putRange(macros, setting.name(), setting.min(), setting.max());
    }
    putRange(macros, "SIM_AMPLITUDE", 0, SimCrate.MAX_AMPLITUDE);
    putRange(macros, "SIM_STEP", 0, SimParameters.MAX_STEP);
    putRange(macros, "TURNS", 1, RamLayout.MAX_TURNS);
    putRange(macros, "BUNCH", 0, Machine.BUNCHES - 1);
    putRange(macros, "PERIOD", 0, RingParameters.MAX_PERIOD_SECONDS);
    macros.put("BUNCHES", text(Machine.BUNCHES));
    macros.put("SAMPLES", text(RamLayout.MAX_TURNS * Machine.BUNCHES));
    macros.put("RAM_BYTES", text(RamLayout.BYTES));
    macros.put("TAPS", text(Field.TAPS.size()));
    macros.put("SPECTRUM_POINTS", text(BeamSpectrum.MAX_POINTS));
    macros.put("RESPONSE_POINTS", text(FilterParameters.RESPONSE_POINTS));
    macros.put("NOISE_BINS", text(NoiseSpectrum.BINS));
    macros.put("NOISE_HISTORY", text(NoiseParameters.HISTORY));
    macros.put("SCAN_POINTS", text(ScanParameters.MAX_POINTS));
    macros.put("MAP_POINTS", text(GrowDampFit.MAX_POINTS * Machine.BUNCHES));
    macros.put("ENVELOPE_POINTS", text(GrowDampFit.MAX_POINTS));
    return macros;
  }

  private static void putRange(Map<String, String> macros, String name, double min, double max) {
    macros.put(name + "_MIN", text(min));
    macros.put(name + "_MAX", text(max));
  }

  private static String text(double number) {
    return BigDecimal.valueOf(number).stripTrailingZeros().toPlainString();
  }
}
