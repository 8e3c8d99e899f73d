package mbfb.sim;

import java.util.Arrays;
import java.util.SplittableRandom;
import mbfb.driver.Machine;

/**
 * The bunches' synchrotron motion, as the pickup sees it and the kicker changes it.
 *
 * <p>A bunch's phase, in the ADC counts of a nominal bunch and with late positive, is {@code Re(a
 * exp(j theta))}. Theta turns at the synchrotron frequency, and the amplitude {@code a} changes
 * slowly. Sampling and summing the kicks happen every turn, in fixed point. The amplitudes are
 * brought up to date every few turns. The caller of any method holds the crate's lock.
 */
final class Beam implements SignalSource {
  /**
   * The largest amplitude of a bunch. It is far beyond the ADC's range, but keeps the fixed-point
   * sums from overflowing.
   */
  static final int MAX_COUNTS = 1000;

  private final SimSettings settings;
  private final Pickup pickup = new Pickup();
  private final Phasor theta = new Phasor();
  private final SplittableRandom rfRandom = new SplittableRandom(1);
  private final float[] re = new float[Machine.BUNCHES];
  private final float[] im = new float[Machine.BUNCHES];
  private final int[] kickCos = new int[Machine.BUNCHES];
  private final int[] kickSin = new int[Machine.BUNCHES];

  // These are derived from the settings, whenever those change.
  private final float[] kickScales = new float[Machine.BUNCHES];

  /** What each random byte adds to a bunch's amplitude. */
  private final float[] noise = new float[256];

  private int revision = -1;
  private FillPattern fill;
  private FreeMotion motion;
  private double rfDiffusion;
  private float spill;
  private float lossAmplitude;

  private int turnsSinceUpdate;
  private boolean lost;
  private long dumpTurn = Long.MAX_VALUE;

  Beam(SimSettings settings) {
    this.settings = settings;
    fill = new FillPattern(settings);
    motion = new FreeMotion(settings, fill);
  }

  /**
   * Returns the amplitude, in counts, that a kick of one DAC count gives a bunch of this frequency.
   */
  static double kickStrength(SimSettings settings, double fs) {
    // A relative energy error d becomes a phase error of f_rf * alpha * d / fs a quarter of a
    // period later.
    double energyError =
        settings.get(SimSetting.KICKER) / Byte.MAX_VALUE / (settings.get(SimSetting.ENERGY) * 1e9);
    double radians =
        settings.get(SimSetting.RF) * settings.get(SimSetting.COMPACTION) * energyError / fs;
    return radians / (settings.get(SimSetting.RESOLUTION) * 1e-3);
  }

  @Override
  public void sample(long turn, int[] counts) {
    followSettings();
    if (turn >= dumpTurn) {
      dump();
    }
    if (lost) {
      pickup.sampleNoise(counts);
    } else {
      theta.advance();
      pickup.sample(theta, counts);
    }
  }

  @Override
  public void kick(int[] counts) {
    if (lost) {
      return;
    }
    int cos = theta.cos();
    int sin = theta.sin();
    for (int b = 0; b < Machine.BUNCHES; b++) {
      int kick = counts[b];
      kickCos[b] += kick * cos;
      kickSin[b] += kick * sin;
    }
    if (++turnsSinceUpdate == FreeMotion.TURNS_PER_UPDATE) {
      turnsSinceUpdate = 0;
      update();
    }
  }

  /** Returns the amplitude of {@link SimSetting#MODE}, in counts per bunch. */
  double amplitude() {
    return motion().mode().amplitude(re, im);
  }

  /** Gives that mode this amplitude, and leaves all other motion as it is. */
  void displace(double amplitude) {
    if (!lost) {
      motion().mode().setAmplitude(re, im, amplitude);
      show();
    }
  }

  FreeMotion motion() {
    followSettings();
    return motion;
  }

  Pickup pickup() {
    return pickup;
  }

  boolean isLost() {
    return lost;
  }

  void dump() {
    refill();
    lost = true;
  }

  void dumpAt(long turn) {
    dumpTurn = turn;
  }

  /** Replaces the beam by one at rest, and calls off a dump that is still to come. */
  void refill() {
    lost = false;
    dumpTurn = Long.MAX_VALUE;
    Arrays.fill(re, 0);
    Arrays.fill(im, 0);
    clearKicks();
    pickup.follow(re, im);
  }

  private void update() {
    if (spill != 0) {
      spill(kickCos);
      spill(kickSin);
    }
    float commonRe = rfNoise();
    float commonIm = rfNoise();
    int[] random = pickup.randomWords();
    // An energy kick moves a bunch in phase space at right angles to the phase axis.
    for (int b = 0; b < fill.end; b++) {
      int bits = random[b];
      re[b] += noise[(bits >> 8) & 0xFF] + commonRe - FastMath.toFloat(kickSin[b]) * kickScales[b];
      im[b] += noise[(bits >> 16) & 0xFF] + commonIm - FastMath.toFloat(kickCos[b]) * kickScales[b];
    }
    clearKicks();
    motion.advance(re, im);
    show();
  }

  private float rfNoise() {
    return rfDiffusion == 0 ? 0 : (float) rfRandom.nextGaussian(0, rfDiffusion);
  }

  private void spill(int[] kicks) {
    int before = kicks[Machine.BUNCHES - 1];
    for (int b = 0; b < Machine.BUNCHES; b++) {
      int own = kicks[b];
      kicks[b] += (int) ((before - own) * spill);
      before = own;
    }
  }

  private void clearKicks() {
    Arrays.fill(kickCos, 0);
    Arrays.fill(kickSin, 0);
  }

  /**
   * Limits a bunch that swings too far, or loses the beam for it, and hands the motion to the
   * pickup.
   */
  private void show() {
    float limit = lossAmplitude == 0 ? MAX_COUNTS : lossAmplitude;
    for (int b = 0; b < fill.end; b++) {
      float squared = re[b] * re[b] + im[b] * im[b];
      if (squared > limit * limit) {
        if (lossAmplitude != 0) {
          dump();
          return;
        }
        float shrink = (float) (limit / Math.sqrt(squared));
        re[b] *= shrink;
        im[b] *= shrink;
      }
    }
    pickup.follow(re, im);
  }

  private void followSettings() {
    if (revision != settings.revision()) {
      revision = settings.revision();
      readSettings();
    }
  }

  private void readSettings() {
    fill = new FillPattern(settings);
    motion = new FreeMotion(settings, fill);
    theta.setTune(fill.fs / fill.revolutionHz);
    // Noise of this size in each update keeps up an RMS of 1 against radiation damping.
    double balance = Math.sqrt(1 / (motion.decay() * motion.decay()) - 1);
    double step = settings.get(SimSetting.BEAM_NOISE) * balance / Pickup.BYTE_RMS;
    for (int i = 0; i < noise.length; i++) {
      noise[i] = (float) ((i - (noise.length - 1) / 2.0) * step);
    }
    rfDiffusion = settings.get(SimSetting.RF_NOISE) * balance;
    spill = (float) (settings.get(SimSetting.SPILL) / 100);
    lossAmplitude = (float) settings.get(SimSetting.LOSS_AMPLITUDE);
    for (int b = 0; b < Machine.BUNCHES; b++) {
      kickScales[b] = (float) (kickStrength(settings, fill.frequencies[b]) / Phasor.ONE);
      if (fill.currents[b] == 0) {
        re[b] = 0;
        im[b] = 0;
      }
    }
    pickup.configure(settings, fill);
    pickup.follow(re, im);
  }
}
