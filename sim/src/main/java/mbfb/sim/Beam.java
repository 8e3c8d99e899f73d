package mbfb.sim;

import java.util.Arrays;
import java.util.Random;
import mbfb.driver.Machine;

/**
 * The bunches' synchrotron motion, as the pickup sees it and the kicker changes it.
 *
 * <p>A bunch's phase, in ADC counts with late positive, is {@code Re(a exp(j theta))}. Theta turns
 * at the synchrotron frequency, and the amplitude {@code a} changes slowly. Sampling and summing
 * the kicks happen every turn, in fixed point because JDK 17 vectorises no conversion between float
 * and int. The amplitudes are brought up to date every few turns.
 */
final class Beam implements SignalSource {
  private static final int TURNS_PER_UPDATE = 8;

  /** The fraction bits of an amplitude and of a sine. Their product has twice as many. */
  private static final int FRACTION_BITS = 10;

  private static final int ONE = 1 << FRACTION_BITS;

  /**
   * The largest amplitude of a bunch. It is far beyond the ADC's range, but keeps the fixed-point
   * sums from overflowing.
   */
  private static final int MAX_COUNTS = 1000;

  /** The RMS of a uniform 8-bit number. */
  private static final double BYTE_RMS = Math.sqrt((256.0 * 256 - 1) / 12);

  private final SimSettings settings;
  private final float[] re = new float[Machine.BUNCHES];
  private final float[] im = new float[Machine.BUNCHES];
  private final int[] fixedRe = new int[Machine.BUNCHES];
  private final int[] fixedIm = new int[Machine.BUNCHES];
  private final int[] kickCos = new int[Machine.BUNCHES];
  private final int[] kickSin = new int[Machine.BUNCHES];
  private final int[] offsets = new int[Machine.BUNCHES];

  /**
   * Each bunch has its own xorshift generator. The word's outer two bytes give the ADC's noise, and
   * the inner two the beam's.
   */
  private final int[] random =
      new Random(1).ints(Machine.BUNCHES).map(state -> state | 1).toArray();

  private final CoupledMode first = new CoupledMode();
  private final CoupledMode second = new CoupledMode();

  // These are derived from the settings, whenever those change.
  private int revision = -1;
  private int filled;
  private double stepCos;
  private double stepSin;
  private float decay;
  private float kickScale;
  private float diffusion;
  private int noise;

  private double cos = 1;
  private double sin;
  private int turnsSinceUpdate;

  Beam(SimSettings settings) {
    this.settings = settings;
  }

  @Override
  public void sample(long turn, int[] counts) {
    followSettings();
    double nextCos = cos * stepCos - sin * stepSin;
    sin = sin * stepCos + cos * stepSin;
    cos = nextCos;
    int c = fixed(cos);
    int s = fixed(sin);
    int scale = noise;
    for (int b = 0; b < Machine.BUNCHES; b++) {
      int bits = random[b];
      bits ^= bits << 13;
      bits ^= bits >>> 17;
      random[b] = bits ^ (bits << 5);
    }
    for (int b = 0; b < Machine.BUNCHES; b++) {
      counts[b] = ((random[b] >>> 24) - (random[b] & 0xFF)) * scale + offsets[b];
    }
    for (int b = 0; b < Machine.BUNCHES; b++) {
      counts[b] = (counts[b] + fixedRe[b] * c - fixedIm[b] * s) >> (2 * FRACTION_BITS);
    }
  }

  @Override
  public void kick(int[] counts) {
    int c = fixed(cos);
    int s = fixed(sin);
    for (int b = 0; b < Machine.BUNCHES; b++) {
      kickCos[b] += counts[b] * c;
    }
    for (int b = 0; b < Machine.BUNCHES; b++) {
      kickSin[b] += counts[b] * s;
    }
    if (++turnsSinceUpdate == TURNS_PER_UPDATE) {
      turnsSinceUpdate = 0;
      update();
    }
  }

  /** Returns the amplitude of {@link SimSetting#MODE}, in counts per bunch. */
  double amplitude() {
    followSettings();
    return first.amplitude(re, im);
  }

  /** Gives that mode this amplitude, and leaves all other motion as it is. */
  void displace(double amplitude) {
    followSettings();
    first.setAmplitude(re, im, amplitude);
    convert();
  }

  private void update() {
    // An energy kick moves a bunch in phase space at right angles to the phase axis.
    for (int b = 0; b < filled; b++) {
      int bits = random[b];
      re[b] = re[b] * decay - kickSin[b] * kickScale + ((byte) (bits >> 8) + 0.5f) * diffusion;
      im[b] = im[b] * decay - kickCos[b] * kickScale + ((byte) (bits >> 16) + 0.5f) * diffusion;
    }
    Arrays.fill(kickCos, 0);
    Arrays.fill(kickSin, 0);
    first.grow(re, im);
    second.grow(re, im);
    convert();
    double length = Math.sqrt(cos * cos + sin * sin);
    cos /= length;
    sin /= length;
  }

  private void convert() {
    for (int b = 0; b < filled; b++) {
      float squared = re[b] * re[b] + im[b] * im[b];
      if (squared > MAX_COUNTS * MAX_COUNTS) {
        float shrink = (float) (MAX_COUNTS / Math.sqrt(squared));
        re[b] *= shrink;
        im[b] *= shrink;
      }
      fixedRe[b] = (int) (re[b] * ONE);
      fixedIm[b] = (int) (im[b] * ONE);
    }
  }

  private static int fixed(double sine) {
    return (int) Math.rint(sine * ONE);
  }

  private void followSettings() {
    if (revision != settings.revision()) {
      revision = settings.revision();
      readSettings();
    }
  }

  private void readSettings() {
    double revolutionHz = settings.get(SimSetting.RF) / Machine.BUNCHES;
    double tune = settings.get(SimSetting.FS) / revolutionHz;
    stepCos = Math.cos(2 * Math.PI * tune);
    stepSin = Math.sin(2 * Math.PI * tune);

    double seconds = TURNS_PER_UPDATE / revolutionHz;
    double radiation = 1e3 / settings.get(SimSetting.DAMPING_TIME);
    decay = (float) Math.exp(-radiation * seconds);
    diffusion =
        (float) (settings.get(SimSetting.BEAM_NOISE) * Math.sqrt(1 - decay * decay) / BYTE_RMS);
    noise = (int) (settings.get(SimSetting.NOISE) / (Math.sqrt(2) * BYTE_RMS) * ONE * ONE);

    // A relative energy error d becomes a phase error of h * alpha * d / Qs a quarter of a period
    // later.
    double energyError =
        settings.get(SimSetting.KICKER) / Byte.MAX_VALUE / (settings.get(SimSetting.ENERGY) * 1e9);
    double radians = Machine.BUNCHES * settings.get(SimSetting.COMPACTION) * energyError / tune;
    kickScale = (float) (radians / (settings.get(SimSetting.RESOLUTION) * 1e-3) / ONE);

    fill((int) settings.get(SimSetting.FILLED), settings.get(SimSetting.OFFSET));
    double saturation = settings.get(SimSetting.SATURATION);
    first.setShape((int) settings.get(SimSetting.MODE), tune, filled);
    first.setGrowth(settings.get(SimSetting.GROWTH), radiation, saturation, seconds);
    second.setShape((int) settings.get(SimSetting.MODE2), tune, filled);
    second.setGrowth(settings.get(SimSetting.GROWTH2), radiation, saturation, seconds);
  }

  /**
   * Sets the fill pattern and the bunches' steady offsets. The offsets slope along the train, as
   * beam loading would make them, with some scatter.
   */
  private void fill(int bunches, double largestOffset) {
    filled = bunches;
    Random scatter = new Random(2);
    for (int b = 0; b < Machine.BUNCHES; b++) {
      double offset = 0.8 * (2.0 * b / bunches - 1) + 0.2 * (2 * scatter.nextDouble() - 1);
      offsets[b] = (int) (((b < bunches ? largestOffset * offset : 0) + 0.5) * ONE * ONE);
    }
    Arrays.fill(re, bunches, Machine.BUNCHES, 0);
    Arrays.fill(im, bunches, Machine.BUNCHES, 0);
    Arrays.fill(fixedRe, bunches, Machine.BUNCHES, 0);
    Arrays.fill(fixedIm, bunches, Machine.BUNCHES, 0);
  }
}
