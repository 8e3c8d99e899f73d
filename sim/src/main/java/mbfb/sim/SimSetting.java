package mbfb.sim;

import mbfb.driver.Machine;
import mbfb.driver.RefusedException;

/** What can be changed about the simulated machine, with ranges and defaults. */
public enum SimSetting {
  /** 0 for the beam, 1 for the test pattern. */
  SOURCE(0, 1, 0, true),
  /** The coupled-bunch mode that an impedance drives. */
  MODE(0, Machine.BUNCHES - 1, 137, true),
  /** That mode's growth rate with the loop open, net of radiation damping, in 1/s. */
  GROWTH(-10_000, 10_000, 400, false),
  /** A second such mode, or -1 for none. */
  MODE2(-1, Machine.BUNCHES - 1, -1, true),
  GROWTH2(-10_000, 10_000, 200, false),
  /** The amplitude, in ADC counts, at which an unstable mode stops growing. */
  SATURATION(1, 500, 50, false),
  /** The synchrotron frequency in Hz. */
  FS(500, 30_000, 6400, false),
  /** The RF frequency in Hz. */
  RF(400e6, 600e6, 499.654e6, false),
  /** The beam's energy in GeV. */
  ENERGY(0.1, 10, 2.4, false),
  /** The momentum compaction factor. */
  COMPACTION(1e-5, 1e-2, 6e-4, false),
  /** The radiation damping time in ms. */
  DAMPING_TIME(0.1, 1000, 4.5, false),
  /** How many buckets hold a bunch, from bucket 0 on. */
  FILLED(1, Machine.BUNCHES, 390, true),
  /**
   * The kicker's voltage at the DAC's full scale. A negative voltage stands for an inverting
   * amplifier.
   */
  KICKER(-10_000, 10_000, 900, false),
  /** The RF phase of one ADC count in mrad. */
  RESOLUTION(0.01, 10, 0.2, false),
  /** The largest steady offset of a bunch in ADC counts. */
  OFFSET(0, 100, 10, false),
  /** The RMS motion, in ADC counts, that noise gives a bunch against radiation damping. */
  BEAM_NOISE(0, 100, 0.2, false),
  /** The RMS noise on each sample in ADC counts. */
  NOISE(0, 100, 1, false),
  /** The ADC's bunch delay that kicks the right bunch. It stands for the length of the cables. */
  DELAY(SimDac.LINK_LATENCY - 1, SimDac.LINK_LATENCY + SimDac.FIFO_DEPTH - 1, 400, true),
  /** The ratio of simulated time to real time. At 0, time passes only in steps and bus accesses. */
  SPEED(0, 10, 0.2, false),
  /** The percentage of one core that the simulation may take, even if it then falls behind. */
  CPU_LIMIT(1, 100, 40, false),
  /** The simulated time, in microseconds, that each bus access takes for its first word. */
  CYCLE_TIME(0, 1000, 0, false),
  /** The rate, in MB/s, at which a block transfer moves its further words. At 0 they are free. */
  BLOCK_RATE(0, 1000, 0, true);

  private final double min;
  private final double max;
  private final double initial;
  private final boolean whole;

  SimSetting(double min, double max, double initial, boolean whole) {
    this.min = min;
    this.max = max;
    this.initial = initial;
    this.whole = whole;
  }

  public double min() {
    return min;
  }

  public double max() {
    return max;
  }

  double initial() {
    return initial;
  }

  /** Returns the value if this setting can take it. */
  public double check(double value) throws RefusedException {
    return whole
        ? RefusedException.checkWhole(name(), value, (int) min, (int) max)
        : RefusedException.checkRange(name(), value, min, max);
  }
}
