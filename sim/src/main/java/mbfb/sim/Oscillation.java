package mbfb.sim;

import java.util.Random;
import mbfb.driver.Ring;

/** One coupled-bunch mode of steady amplitude, with noise. It does not answer to kicks. */
final class Oscillation implements SignalSource {
  /** The sums are in fixed point, because JDK 17 vectorises no float-to-int conversion. */
  private static final int HALF_SCALE_BITS = 10;

  private static final int SCALE_BITS = 2 * HALF_SCALE_BITS;

  /** The RMS of the difference of two uniform 8-bit numbers. */
  private static final double NOISE_RMS = Math.sqrt(2 * (256.0 * 256 - 1) / 12);

  private final SimSettings settings;
  private final int[] bunchCos = new int[Ring.BUNCHES];
  private final int[] bunchSin = new int[Ring.BUNCHES];
  private final int[] random;
  private double phasePerTurn;
  private double mode = -1;
  private double phase;

  Oscillation(SimSettings settings, long seed) {
    this.settings = settings;
    random = new Random(seed).ints(Ring.BUNCHES).map(state -> state | 1).toArray();
  }

  @Override
  public void sample(long turn, int[] counts) {
    retune();
    phase += phasePerTurn;
    if (phase > Math.PI) {
      phase -= 2 * Math.PI;
    }
    double amplitude = settings.get(SimSetting.AMPLITUDE) * (1 << HALF_SCALE_BITS);
    int cos = (int) Math.round(amplitude * Math.cos(phase));
    int sin = (int) Math.round(amplitude * Math.sin(phase));
    int noise = (int) (settings.get(SimSetting.NOISE) / NOISE_RMS * (1 << SCALE_BITS));
    for (int b = 0; b < Ring.BUNCHES; b++) {
      int bits = random[b]; // one xorshift generator a bunch
      bits ^= bits << 13;
      bits ^= bits >>> 17;
      random[b] = bits ^ (bits << 5);
    }
    for (int b = 0; b < Ring.BUNCHES; b++) {
      counts[b] = ((random[b] >>> 24) - (random[b] & 0xFF)) * noise + (1 << (SCALE_BITS - 1));
    }
    for (int b = 0; b < Ring.BUNCHES; b++) {
      counts[b] = (counts[b] + bunchCos[b] * cos - bunchSin[b] * sin) >> SCALE_BITS;
    }
  }

  /** Mode m is the line at m times the revolution frequency plus fs. */
  private void retune() {
    double wantedMode = settings.get(SimSetting.MODE);
    double wantedStep = 2 * Math.PI * settings.get(SimSetting.FS) / SimCrate.REVOLUTION_HZ;
    if (wantedMode == mode && wantedStep == phasePerTurn) {
      return;
    }
    mode = wantedMode;
    phasePerTurn = wantedStep;
    for (int b = 0; b < Ring.BUNCHES; b++) {
      double angle = (2 * Math.PI * mode + phasePerTurn) * b / Ring.BUNCHES;
      bunchCos[b] = (int) Math.round(Math.cos(angle) * (1 << HALF_SCALE_BITS));
      bunchSin[b] = (int) Math.round(Math.sin(angle) * (1 << HALF_SCALE_BITS));
    }
  }
}
