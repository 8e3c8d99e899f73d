package mbfb.sim;

import java.util.Arrays;
import java.util.Random;
import mbfb.driver.Machine;

/**
 * Turns the bunches' motion into ADC counts. A bunch's signal is its phase times its current. Part
 * of it spills into the next bucket, and then the ADC adds its noise.
 *
 * <p>This runs on every turn, in fixed point because JDK 17 vectorises no conversion between float
 * and int. The signal has room for 8,191 counts, which the settings' ranges cannot exceed.
 */
final class Pickup {
  /** The RMS of a uniform 8-bit number. */
  static final double BYTE_RMS = Math.sqrt((256.0 * 256 - 1) / 12);

  private static final int FRACTION_BITS = 2 * Phasor.FRACTION_BITS;
  private static final int ONE = 1 << FRACTION_BITS;
  private static final int SPILL_BITS = 10;

  /** The steps of the ADC's clock phase in one bucket. */
  private static final int PHASE_STEPS = 256;

  private final Disturbances disturbances = new Disturbances();
  private final float[] scales = new float[Machine.BUNCHES];
  private final int[] re = new int[Machine.BUNCHES];
  private final int[] im = new int[Machine.BUNCHES];
  private final int[] offsets = new int[Machine.BUNCHES];
  private final int[] spills = new int[Machine.BUNCHES];
  private final int[] before = new int[Machine.BUNCHES];

  /** Each bucket has its own xorshift generator, whose outer two bytes give the ADC's noise. */
  private final int[] random =
      new Random(1).ints(Machine.BUNCHES).map(state -> state | 1).toArray();

  private int end;
  private int noise;
  private double spill;
  private int lastSignal;
  private int evenClockError;
  private int oddClockError;

  void configure(SimSettings settings, FillPattern fill) {
    disturbances.configure(settings, fill);
    end = fill.end;
    noise = (int) (settings.get(SimSetting.NOISE) / (Math.sqrt(2) * BYTE_RMS) * ONE);
    spill = settings.get(SimSetting.SPILL) / 100;
    for (int b = 0; b < Machine.BUNCHES; b++) {
      scales[b] = fill.currents[b] * Phasor.ONE;
      offsets[b] = (int) (fill.offsets[b] * fill.currents[b] * ONE);
    }
    Arrays.fill(re, 0);
    Arrays.fill(im, 0);
    fillSpills();
  }

  /** Says by how many steps the ADC samples the even and the odd buckets off their best phase. */
  void setClockErrors(int even, int odd) {
    evenClockError = even;
    oddClockError = odd;
    fillSpills();
  }

  /** Takes the bunches' complex amplitudes, which hold until the next call. */
  void follow(float[] motionRe, float[] motionIm) {
    for (int b = 0; b < end; b++) {
      re[b] = FastMath.round(motionRe[b] * scales[b]);
      im[b] = FastMath.round(motionIm[b] * scales[b]);
    }
  }

  /** Gives one turn's samples, when the bunches' oscillation has reached this phase. */
  void sample(Phasor phase, int[] counts) {
    int cos = phase.cos();
    int sin = phase.sin();
    for (int b = 0; b < Machine.BUNCHES; b++) {
      counts[b] = offsets[b] + re[b] * cos - im[b] * sin;
    }
    disturbances.addTo(counts);
    if (spill != 0) {
      spill(counts);
    }
    digitise(counts);
  }

  /** Gives one turn's samples of an empty ring. */
  void sampleNoise(int[] counts) {
    Arrays.fill(counts, 0);
    digitise(counts);
  }

  /** Returns each bucket's random word of this turn. The inner two bytes are still unused. */
  int[] randomWords() {
    return random;
  }

  private void spill(int[] signal) {
    before[0] = lastSignal;
    System.arraycopy(signal, 0, before, 1, Machine.BUNCHES - 1);
    lastSignal = signal[Machine.BUNCHES - 1];
    for (int b = 0; b < Machine.BUNCHES; b++) {
      signal[b] += ((before[b] >> SPILL_BITS) - (signal[b] >> SPILL_BITS)) * spills[b];
    }
  }

  private void digitise(int[] signal) {
    for (int b = 0; b < Machine.BUNCHES; b++) {
      int bits = random[b];
      bits ^= bits << 13;
      bits ^= bits >>> 17;
      random[b] = bits ^ (bits << 5);
    }
    int scale = noise;
    for (int b = 0; b < Machine.BUNCHES; b++) {
      int bits = random[b];
      signal[b] = (signal[b] + ((bits >>> 24) - (bits & 0xFF)) * scale + ONE / 2) >> FRACTION_BITS;
    }
  }

  /** Half a bucket off its best phase, a sample has equal parts of two bunches. */
  private void fillSpills() {
    for (int parity = 0; parity < 2; parity++) {
      double off = Math.sin(Math.PI * (parity == 0 ? evenClockError : oddClockError) / PHASE_STEPS);
      int share = (int) Math.rint((spill + (0.5 - spill) * off * off) * (1 << SPILL_BITS));
      for (int b = parity; b < Machine.BUNCHES; b += 2) {
        spills[b] = share;
      }
    }
  }
}
