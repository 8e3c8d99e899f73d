package mbfb.sim;

import java.util.ArrayList;
import java.util.List;
import mbfb.driver.Machine;

/**
 * What the ring does to the bunches between two updates, with no kicks and no noise: radiation
 * damping, each bunch's own frequency, and the impedances. It works on complex amplitudes in a
 * frame that turns at {@link SimSetting#FS}, and holds for one set of settings.
 */
final class FreeMotion {
  static final int TURNS_PER_UPDATE = 8;

  /** {@link #measureGrowth} settles for this many rounds, and then measures for as many. */
  private static final int ROUNDS = 256;

  private static final int UPDATES_PER_ROUND = 16;

  private final FillPattern fill;
  private final double seconds;
  private final double radiation;
  private final float[] turnRe = new float[Machine.BUNCHES];
  private final float[] turnIm = new float[Machine.BUNCHES];
  private final float[] nextRe = new float[Machine.BUNCHES];
  private final List<CoupledMode> modes = new ArrayList<>();

  FreeMotion(SimSettings settings, FillPattern fill) {
    this.fill = fill;
    seconds = TURNS_PER_UPDATE / fill.revolutionHz;
    radiation = 1e3 / settings.get(SimSetting.DAMPING_TIME);
    double[] angles = new double[Machine.BUNCHES];
    for (int b = 0; b < Machine.BUNCHES; b++) {
      angles[b] = 2 * Math.PI * (fill.frequencies[b] - fill.fs) * seconds;
      double size = fill.currents[b] == 0 ? 0 : decay();
      turnRe[b] = (float) (size * Math.cos(angles[b]));
      turnIm[b] = (float) (size * Math.sin(angles[b]));
    }
    int second = settings.whole(SimSetting.MODE2);
    addMode(settings.whole(SimSetting.MODE), settings.get(SimSetting.GROWTH), settings, angles);
    if (second >= 0) {
      addMode(second, settings.get(SimSetting.GROWTH2), settings, angles);
    }
  }

  /** Returns the factor by which radiation damping shrinks an amplitude in one update. */
  double decay() {
    return Math.exp(-radiation * seconds);
  }

  /** Returns {@link SimSetting#MODE}. */
  CoupledMode mode() {
    return modes.get(0);
  }

  /** Returns the frequency in Hz at which that mode oscillates. */
  double modeFrequency() {
    return fill.fs + mode().angle() / (2 * Math.PI * seconds);
  }

  void advance(float[] re, float[] im) {
    int end = fill.end;
    if (fill.detuned) {
      for (int b = 0; b < end; b++) {
        nextRe[b] = re[b] * turnRe[b] - im[b] * turnIm[b];
      }
      for (int b = 0; b < end; b++) {
        im[b] = im[b] * turnRe[b] + re[b] * turnIm[b];
      }
      System.arraycopy(nextRe, 0, re, 0, end);
    } else {
      for (int b = 0; b < end; b++) {
        re[b] *= turnRe[b];
        im[b] *= turnRe[b];
      }
    }
    for (CoupledMode mode : modes) {
      mode.grow(re, im);
    }
  }

  /** Tracks a small motion until its fastest part is left, and returns that part's rate in 1/s. */
  double measureGrowth() {
    float[] re = new float[Machine.BUNCHES];
    float[] im = new float[Machine.BUNCHES];
    modes.forEach(mode -> mode.setAmplitude(re, im, 1));
    double logGrowth = 0;
    for (int round = -ROUNDS; round < ROUNDS; round++) {
      double grown = makeSmall(re, im);
      logGrowth += round < 0 ? 0 : Math.log(grown);
      for (int i = 0; i < UPDATES_PER_ROUND; i++) {
        advance(re, im);
      }
    }
    // Motion that no impedance acts on has radiation damping alone.
    return Math.max(-radiation, logGrowth / (ROUNDS * UPDATES_PER_ROUND * seconds));
  }

  private void addMode(int number, double growth, SimSettings settings, double[] angles) {
    modes.add(new CoupledMode(number, growth, settings, fill, angles, seconds));
  }

  /** Scales the motion to a size far below saturation, and returns by how much it shrank. */
  private static double makeSmall(float[] re, float[] im) {
    double squares = 0;
    for (int b = 0; b < Machine.BUNCHES; b++) {
      squares += re[b] * re[b] + im[b] * im[b];
    }
    float factor = (float) (Math.sqrt(squares) / 0.01);
    for (int b = 0; b < Machine.BUNCHES; b++) {
      re[b] /= factor;
      im[b] /= factor;
    }
    return factor;
  }
}
