package mbfb.sim;

import mbfb.driver.Machine;
import mbfb.driver.RefusedException;

/** What can be changed about the simulated machine, with ranges and defaults. */
public enum SimSetting {
  /** 0 for the beam, 1 for the test pattern. */
  SOURCE(0, 1, 0, true),
  /** The coupled-bunch mode that an impedance drives. */
  MODE(0, Machine.BUNCHES - 1, 137, true),
  /**
   * That mode's growth rate with the loop open, in 1/s. It is the eigenvalue's true net rate, with
   * any currents and any spread of fs. {@link SimCrate#openLoopGrowth} names the exceptions.
   */
  GROWTH(-10_000, 10_000, 400, false),
  /** A second such mode, or -1 for none. */
  MODE2(-1, Machine.BUNCHES - 1, -1, true),
  GROWTH2(-10_000, 10_000, 200, false),
  /** The amplitude, in ADC counts, at which an unstable mode stops growing. */
  SATURATION(1, 500, 50, false),
  /** The synchrotron frequency in Hz, in the middle of the train. */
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
  /** The largest steady offset of a bunch in ADC counts. The offsets slope along the train. */
  OFFSET(0, 250, 10, false),
  /** The RMS motion, in ADC counts, that noise gives a bunch against radiation damping. */
  BEAM_NOISE(0, 100, 0.2, false),
  /** The RMS noise on each sample in ADC counts. */
  NOISE(0, 100, 1, false),
  /** How far the train's currents scatter to either side of the nominal one, in percent. */
  CURRENT_SPREAD(0, 90, 0, false),
  /** The bucket of a single strong bunch, the camshaft, or -1 for none. */
  CAMSHAFT(-1, Machine.BUNCHES - 1, -1, true),
  /** The camshaft's current over the nominal one. */
  CAMSHAFT_CURRENT(0.1, 5, 4, false),
  /** The camshaft's synchrotron frequency in Hz, or 0 if it has none of its own. */
  CAMSHAFT_FS(0, 30_000, 0, false),
  /** How much fs rises from the head of the train to its tail, in percent of {@link #FS}. */
  FS_SPREAD(0, 60, 0, false),
  /** The amplitude of the strongest mains harmonics in mode 0, in ADC counts. */
  MAINS(0, 50, 0, false),
  /** The RMS motion, in ADC counts, that RF noise gives all bunches against radiation damping. */
  RF_NOISE(0, 50, 0, false),
  /** The amplitude of a spur in mode 0, in ADC counts. */
  SPUR(0, 50, 0, false),
  /** The spur's frequency in Hz. */
  SPUR_FREQ(100, 500_000, 25_000, false),
  /** The amplitude of quadrupole motion, a line near twice fs, in ADC counts. */
  QUADRUPOLE(0, 50, 0, false),
  /** The coupled-bunch mode of the quadrupole motion. */
  QUADRUPOLE_MODE(0, Machine.BUNCHES - 1, 0, true),
  /**
   * The percentage of each kick and sample that goes to the next bucket. Unless it is 0, a wrong
   * clock phase makes the samples spill more.
   */
  SPILL(0, 50, 0, false),
  /** The whole beam is lost when a bunch swings further than this, in ADC counts. 0 means never. */
  LOSS_AMPLITUDE(0, Beam.MAX_COUNTS, 0, false),

  // The settings up to here describe the machine. See SimMachine.

  /** The ADC's bunch delay that kicks the right bunch. It stands for the length of the cables. */
  DELAY(SimDac.LINK_LATENCY - 1, SimDac.LINK_LATENCY + SimDac.FIFO_DEPTH - 1, 400, true),
  /** The ratio of simulated time to real time. At 0, time passes only in steps and bus accesses. */
  SPEED(0, 10, 0.2, false),
  /** The percentage of one core that the simulation may take, even if it then falls behind. */
  CPU_LIMIT(1, 100, 40, false),
  /** The simulated time, in microseconds, that each bus access takes for its first word. */
  CYCLE_TIME(0, 1000, 0, false),
  /** The rate, in MB/s, at which a block transfer moves its further words. At 0 they are free. */
  BLOCK_RATE(0, 1000, 0, true),

  // The settings from here on choose among the readings of the manual. See SimFirmware.

  /** The boards' switch SW3, which sets the size of a slot's space. Above 4 the RAM cannot fit. */
  SW3(0, 4, 4, true),
  /** Where the RAM starts in the slot's space, in multiples of 4 MiB. */
  RAM_BLOCK(1, 31, 1, true),
  /**
   * The rest of the slot's space: 0 gives a bus error, 1 zeros, and 2 a mirror of the registers.
   */
  UNUSED_SPACE(0, 2, 0, true),
  /**
   * An access to a RAM that records or plays: 0 works, 1 gives a bus error, 2 reads garbage, and 3
   * works but makes the board lose samples.
   */
  BUSY_RAM(0, 3, 0, true),
  /** Whether DAC commute 3 starves the FIFO, which loses the bunch delay until the next start. */
  RECORD_STARVES(0, 1, 0, true),
  /** Whether the end of the DAC's playback does the same. */
  PLAY_STARVES(0, 1, 0, true),
  /** Whether the DAC's status bit 27 stays set until a reset. */
  OVERFLOW_LATCHES(0, 1, 0, true),
  /** Whether the ADC records the top 8 bits after the IIR and its gain, and not raw samples. */
  RAM_AFTER_IIR(0, 1, 0, true),
  /** Whether the ADC's playback enters before the FIR, as the top 8 bits of its input. */
  PLAY_BEFORE_FIR(0, 1, 0, true),
  /** Whether the earliest sample of a RAM word is in bits 7-0. */
  LOW_BYTE_FIRST(0, 1, 0, true),
  /** Which RAMs hold offset binary: 0 neither, 1 both, 2 the ADC's, and 3 the DAC's. */
  OFFSET_BINARY(0, 3, 0, true),
  /** The last address after a reset: 0 for 0xFFFEF, 1 for 0, and 2 for 0xFFFFF. */
  RESET_LAST_ADDR(0, 2, 0, true),
  /** Whether a reset leaves gains and taps that are not 0. */
  RESET_FILTER(0, 1, 0, true),
  /** Whether tap 0 weighs the oldest sample. */
  OLDEST_TAP_FIRST(0, 1, 0, true),
  /** Whether a tap reads back sign-extended to 32 bits. */
  SIGN_EXTENDED(0, 1, 0, true),
  /** How far the IIR's sum is shifted right at gain 0. */
  IIR_SHIFT(22, 26, 24, true),
  /** How far the FIR's sum is shifted right at gain 0. */
  FIR_SHIFT(26, 30, 28, true),
  /** At 0 the ADC always starts at bunch 0. Any other value seeds a new bunch for each start. */
  START_SEED(0, 1_000_000, 0, true);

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

  /** Whether this setting fixes the address map, so that it can only be given to a new crate. */
  public boolean isFixed() {
    return this == SW3 || this == RAM_BLOCK || this == UNUSED_SPACE;
  }

  double initial() {
    return initial;
  }

  /** Returns the value if this setting can take it. */
  public double check(double value) throws RefusedException {
    if (this == CAMSHAFT_FS && value != 0) {
      return RefusedException.checkRange(name(), value, FS.min, max);
    }
    return whole
        ? RefusedException.checkWhole(name(), value, (int) min, (int) max)
        : RefusedException.checkRange(name(), value, min, max);
  }
}
