package mbfb.ioc.analysis;

import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.DoubleSupplier;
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

  /** Returns a drive of one period, which is within a few tenths of a percent of a frequency. */
  public static Drive ofOnePeriod(double hertz, double revolutionHz) {
    return new Drive(1, (int) Math.round(revolutionHz / hertz));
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
   * Returns the samples that drive several modes at once, each with its amplitude. Their phases are
   * Schroeder's, which keep the peaks of an evenly spaced comb low. The samples are dithered, so
   * that an amplitude far below one count still has its effect.
   */
  public byte[] modes(Map<Integer, Double> amplitudes) {
    double[] bunchCos = new double[Machine.BUNCHES];
    double[] bunchSin = new double[Machine.BUNCHES];
    int index = 0;
    for (Map.Entry<Integer, Double> mode : amplitudes.entrySet()) {
      double phase = Math.PI * index * index / amplitudes.size();
      addLine(bunchCos, bunchSin, mode.getKey() + (double) cycles / turns, mode.getValue(), phase);
      index++;
    }
    SplittableRandom random = new SplittableRandom(1);
    return wave(turns, bunchCos, bunchSin, this::phase, () -> random.nextDouble() - 0.5);
  }

  /**
   * Returns this many turns of kicks in which one mode's frequency rises steadily through a band.
   */
  public static byte[] chirp(int mode, int amplitude, int turns, AnalysisSettings band) {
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
    addLine(bunchCos, bunchSin, cyclesAroundRing, amplitude, 0);
    return wave(turns, bunchCos, bunchSin, phase, () -> 0);
  }

  private static void addLine(
      double[] bunchCos,
      double[] bunchSin,
      double cyclesAroundRing,
      double amplitude,
      double phase) {
    for (int b = 0; b < Machine.BUNCHES; b++) {
      double angle = phase + 2 * Math.PI * cyclesAroundRing * b / Machine.BUNCHES;
      bunchCos[b] += amplitude * Math.cos(angle);
      bunchSin[b] += amplitude * Math.sin(angle);
    }
  }

  private static byte[] wave(
      int turns,
      double[] bunchCos,
      double[] bunchSin,
      IntToDoubleFunction phase,
      DoubleSupplier dither) {
    byte[] kicks = new byte[turns * Machine.BUNCHES];
    for (int turn = 0; turn < turns; turn++) {
      double cos = Math.cos(phase.applyAsDouble(turn));
      double sin = Math.sin(phase.applyAsDouble(turn));
      for (int b = 0; b < Machine.BUNCHES; b++) {
        double kick = Math.rint(bunchCos[b] * cos - bunchSin[b] * sin + dither.getAsDouble());
        kicks[turn * Machine.BUNCHES + b] =
            (byte) Math.max(-Byte.MAX_VALUE, Math.min(Byte.MAX_VALUE, kick));
      }
    }
    return kicks;
  }
}
