package mbfb.ioc.device;

import mbfb.driver.Field;
import mbfb.driver.Machine;
import mbfb.driver.RamLayout;
import mbfb.driver.RefusedException;
import mbfb.ioc.analysis.AnalysisSettings;
import mbfb.ioc.analysis.FirDesign;

/**
 * The operator's settings for the analysis and the procedures, with their ranges and defaults.
 * {@code GD_MAX_TURNS} is the parameter {@code MAX_TURNS} of the unit {@code GD}.
 */
enum ProcedureSetting {
  BEAM_RF(400e6, 600e6, 499.654e6, false),

  BEAM_FS_MIN(100, 32_000, AnalysisSettings.DEFAULT_FS_MIN, false),
  BEAM_FS_MAX(100, 32_000, AnalysisSettings.DEFAULT_FS_MAX, false),
  BEAM_LIMIT(1, 100, 10, false),
  /** The ADC's counts for one degree of RF phase, or 0 if that is not known. */
  BEAM_CALIBRATION(0, 10_000, 0, false),
  BEAM_CURRENT_MIN(0, 10_000, 1, false),
  /** Its minimum stands for a current that is not known. */
  BEAM_CURRENT_IN(-1e6, 1e6, -1e6, false),
  FIR_LOOP_FREQ(FirDesign.MIN_HZ, FirDesign.MAX_HZ, 6400, false),
  FIR_DAMPING_PHASE(-180, 180, -90, false),
  FIR_FREQ(FirDesign.MIN_HZ, FirDesign.MAX_HZ, 6400, false),
  FIR_PHASE(-360, 360, -44, false),
  FIR_TAPS(FirDesign.MIN_LENGTH, Field.TAPS.size(), Field.TAPS.size(), true),
  FIR_SCALE(1, 100, 100, false),

  GD_TURNS(1000, 10_000_000, 4000, true),
  GD_MAX_TURNS(0, 10_000_000, 250_000, true),
  GD_DAMP_TURNS(1500, 6000, 3500, true),
  GD_LIMIT(1, 100, 10, false),
  GD_DRIVE(0, 1, 0, true),
  GD_SELECT(-1, Machine.BUNCHES - 1, -1, true),

  EXCITE_KIND(0, 1, 0, true),
  EXCITE_BUNCH(0, Machine.BUNCHES - 1, 0, true),
  EXCITE_MODE(0, Machine.BUNCHES - 1, 1, true),
  EXCITE_FREQ(FirDesign.MIN_HZ, 500_000, 6400, false),
  EXCITE_AMPLITUDE(1, Byte.MAX_VALUE, 12, true),
  EXCITE_TURNS(1, 100_000_000, 3 * RamLayout.MAX_TURNS, true),
  EXCITE_LIMIT(1, 200, 20, false),

  TUNEUP_RATE(100, 2000, 1500, false),
  TUNEUP_LIMIT(5, 100, 20, false),

  SWEEP_FIRST(0, Machine.BUNCHES - 1, 0, true),
  SWEEP_LAST(0, Machine.BUNCHES - 1, Machine.BUNCHES - 1, true),
  SWEEP_LIMIT(1, 100, 10, false),
  SWEEP_CAVITY_MIN(0, 6000, 500, false),
  SWEEP_CAVITY_MAX(0, 6000, 2500, false),

  SCAN_STEPS(1, 50, 6, true),
  SCAN_FIR_STEP(1, 45, 10, false),
  SCAN_CLOCK_STEP(1, 32, 8, true),
  SCAN_PV_STEP(1e-15, 1e9, 1, false),
  SCAN_LIMIT(1, 100, 10, false),

  NOISE_COUNT(1, 100, 16, true),

  FILL_FIRST(0, Machine.BUNCHES - 1, 0, true),
  FILL_AUTO(0, 1, 0, true),
  FILL_DRIVE(0, 1, 0, true),

  PM_ARM(0, 1, 0, true),
  PM_LIMIT(0, 100, 20, false),
  PM_ON_FAULT(0, 1, 1, true),
  PM_ON_HEALTH(0, 1, 0, true),
  PM_KEEP(1, 1000, 20, true);

  private final double min;
  private final double max;
  private final double initial;
  private final boolean whole;

  ProcedureSetting(double min, double max, double initial, boolean whole) {
    this.min = min;
    this.max = max;
    this.initial = initial;
    this.whole = whole;
  }

  String unit() {
    return name().substring(0, name().indexOf('_'));
  }

  String parameter() {
    return name().substring(name().indexOf('_') + 1);
  }

  /** The name of its PV, without the prefix. */
  String pv() {
    return unit() + ":" + parameter();
  }

  double min() {
    return min;
  }

  double max() {
    return max;
  }

  double initial() {
    return initial;
  }

  void check(double value) throws RefusedException {
    if (whole) {
      RefusedException.checkWhole(parameter(), value, (int) min, (int) max);
    } else {
      RefusedException.checkRange(parameter(), value, min, max);
    }
  }
}
