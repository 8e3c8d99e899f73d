package mbfb.ioc.analysis;

import java.util.function.IntToDoubleFunction;
import mbfb.driver.Machine;
import mbfb.driver.RamLayout;

/**
 * A sine wave of kicks for the DAC to play from its RAM. It has a whole number of cycles in a whole
 * number of turns, so that the phase does not jump when the buffer repeats.
 */
public record Drive(int cycles, int turns) {
  /**
   * This error is small against the width of the synchrotron line. Allowing it gives a shorter
   * buffer, which loads faster.
   */
  private static final double CLOSE_ENOUGH_HZ = 0.5;

  /**
   * Returns the shortest drive within half a hertz of this frequency or, if there is none, the
   * closest one.
   */
  public static Drive near(double hertz, double revolutionHz) {
    Drive best = new Drive(0, 1);
    for (int turns = 1; turns <= RamLayout.MAX_TURNS; turns++) {
      Drive drive = new Drive((int) Math.round(hertz * turns / revolutionHz), turns);
      double error = Math.abs(drive.hertz(revolutionHz) - hertz);
      if (error <= CLOSE_ENOUGH_HZ) {
        return drive;
      }
      if (error < Math.abs(best.hertz(revolutionHz) - hertz)) {
        best = drive;
      }
    }
    return best;
  }

  public double hertz(double revolutionHz) {
    return revolutionHz * cycles / turns;
  }

  /** Returns the samples that kick one bucket only. */
  public byte[] bunch(int bunch, int amplitude) {
    byte[] kicks = new byte[turns * Machine.BUNCHES];
    for (int turn = 0; turn < turns; turn++) {
      kicks[turn * Machine.BUNCHES + bunch] = (byte) Math.rint(amplitude * Math.cos(phase(turn)));
    }
    return kicks;
  }

  /**
   * Returns the samples that drive one mode. They form a single line, at the mode's harmonic of the
   * revolution frequency plus this drive's frequency.
   */
  public byte[] mode(int mode, int amplitude) {
    return wave(turns, mode + (double) cycles / turns, amplitude, this::phase);
  }

  /**
   * Returns this many turns of kicks in which one mode's frequency rises steadily through a band.
   */
  public static byte[] sweep(int mode, int amplitude, int turns, AnalysisSettings band) {
    double slope = (band.fsMax() - band.fsMin()) / turns;
    return wave(
        turns,
        mode,
        amplitude,
        turn -> 2 * Math.PI * (band.fsMin() + slope * turn / 2) * turn / band.revolutionHz());
  }

  private double phase(int turn) {
    return 2 * Math.PI * cycles * turn / turns;
  }

  private static byte[] wave(
      int turns, double cyclesAroundRing, int amplitude, IntToDoubleFunction phase) {
    double[] bunchCos = new double[Machine.BUNCHES];
    double[] bunchSin = new double[Machine.BUNCHES];
    for (int b = 0; b < Machine.BUNCHES; b++) {
      bunchCos[b] = amplitude * Math.cos(2 * Math.PI * cyclesAroundRing * b / Machine.BUNCHES);
      bunchSin[b] = amplitude * Math.sin(2 * Math.PI * cyclesAroundRing * b / Machine.BUNCHES);
    }
    byte[] kicks = new byte[turns * Machine.BUNCHES];
    for (int turn = 0; turn < turns; turn++) {
      double cos = Math.cos(phase.applyAsDouble(turn));
      double sin = Math.sin(phase.applyAsDouble(turn));
      for (int b = 0; b < Machine.BUNCHES; b++) {
        kicks[turn * Machine.BUNCHES + b] = (byte) Math.rint(bunchCos[b] * cos - bunchSin[b] * sin);
      }
    }
    return kicks;
  }
}
