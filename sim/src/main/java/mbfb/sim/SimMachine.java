package mbfb.sim;

import java.util.EnumMap;
import java.util.EnumSet;
import java.util.Map;
import java.util.SplittableRandom;
import mbfb.driver.Machine;

/**
 * Presets for the ring and its beam. Each gives every setting of the machine, and none of the
 * firmware, the cables, the bus or the speed. The caller may change the maps. Pass one to {@link
 * SimCrate#load}, or to the crate's constructor and then call {@link SimCrate#startFittedFeedback}.
 */
public final class SimMachine {
  private SimMachine() {}

  /** Returns the defaults: equal bunches with one frequency, and no loss. */
  public static Map<SimSetting, Double> plain() {
    Map<SimSetting, Double> machine = new EnumMap<>(SimSetting.class);
    for (SimSetting setting : EnumSet.range(SimSetting.SOURCE, SimSetting.LOSS_AMPLITUDE)) {
      machine.put(setting, setting.initial());
    }
    return machine;
  }

  /**
   * Returns a ring with a harmonic cavity and all that a real one adds. Its unstable mode does not
   * saturate in time, so the beam is lost if the loop stays open.
   */
  public static Map<SimSetting, Double> realistic() {
    Map<SimSetting, Double> machine = plain();
    machine.put(SimSetting.SATURATION, 500.0);
    machine.put(SimSetting.LOSS_AMPLITUDE, 400.0);
    machine.put(SimSetting.OFFSET, 60.0);
    machine.put(SimSetting.CURRENT_SPREAD, 40.0);
    machine.put(SimSetting.CAMSHAFT, 435.0);
    machine.put(SimSetting.FS, 2500.0);
    machine.put(SimSetting.FS_SPREAD, 20.0);
    machine.put(SimSetting.CAMSHAFT_FS, 3000.0);
    machine.put(SimSetting.MAINS, 3.0);
    machine.put(SimSetting.RF_NOISE, 2.0);
    machine.put(SimSetting.SPUR, 3.0);
    machine.put(SimSetting.QUADRUPOLE, 1.0);
    machine.put(SimSetting.SPILL, 10.0);
    return machine;
  }

  /**
   * Returns a variation of {@link #realistic()}, which is always the same for the same seed. It has
   * one unstable mode, whose true rate is {@link SimSetting#GROWTH}, between 100 and 2,000/s. If
   * the seed's last digit is 9, the steady phases at the ends of the train lie past the ADC's
   * range. No feedback reaches those bunches, so the rate is then below 1,000/s.
   */
  public static Map<SimSetting, Double> realistic(long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    Map<SimSetting, Double> machine = realistic();
    int train = random.nextInt(360, 441);
    double fs = random.nextDouble(2000, 3000);
    boolean clips = Math.floorMod(seed, 10) == 9;
    machine.put(SimSetting.MODE, (double) random.nextInt(1, Machine.BUNCHES));
    machine.put(SimSetting.GROWTH, random.nextDouble(100, clips ? 1000 : 2000));
    machine.put(SimSetting.FILLED, (double) train);
    machine.put(SimSetting.OFFSET, clips ? 150 : random.nextDouble(10, 70));
    machine.put(SimSetting.CURRENT_SPREAD, random.nextDouble(10, 40));
    machine.put(SimSetting.CAMSHAFT, (double) Math.floorDiv(train + Machine.BUNCHES, 2));
    machine.put(SimSetting.FS, fs);
    machine.put(SimSetting.FS_SPREAD, random.nextDouble(0, 40));
    machine.put(SimSetting.CAMSHAFT_FS, fs * random.nextDouble(1.05, 1.3));
    machine.put(SimSetting.MAINS, random.nextDouble(1, 4));
    machine.put(SimSetting.RF_NOISE, random.nextDouble(0.5, 3));
    machine.put(SimSetting.SPUR, random.nextDouble(0.5, 3));
    machine.put(SimSetting.SPUR_FREQ, random.nextDouble(20_000, 50_000));
    machine.put(SimSetting.QUADRUPOLE, random.nextDouble(0, 2));
    machine.put(SimSetting.QUADRUPOLE_MODE, (double) random.nextInt(Machine.BUNCHES));
    machine.put(SimSetting.SPILL, random.nextDouble(5, 10));
    return machine;
  }
}
