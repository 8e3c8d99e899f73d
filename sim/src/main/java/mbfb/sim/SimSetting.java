package mbfb.sim;

import mbfb.driver.RefusedException;
import mbfb.driver.Ring;

/** What can be changed about the simulated machine, with ranges and defaults. */
public enum SimSetting {
  /** 0 for the beam, 1 for the test pattern. */
  SOURCE(0, 1, 0, true),
  /** The coupled-bunch mode that oscillates. */
  MODE(0, Ring.BUNCHES - 1, 137, true),
  /** The synchrotron frequency in Hz. */
  FS(500, 30_000, 6400, false),
  /** The amplitude of the oscillation in ADC counts. */
  AMPLITUDE(0, 500, 20, false),
  /** The RMS noise on each sample in ADC counts. */
  NOISE(0, 100, 1, false),
  /** The ADC's bunch delay that kicks the right bunch. It stands for the length of the cables. */
  DELAY(SimDac.LINK_LATENCY - 1, SimDac.LINK_LATENCY + SimDac.FIFO_DEPTH - 1, 400, true),
  /** Simulated time over real time; 0 pauses. */
  SPEED(0, 10, 0.2, false),
  /** The percentage of one core that the simulation may take, even if it then falls behind. */
  CPU_LIMIT(1, 100, 40, false);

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
