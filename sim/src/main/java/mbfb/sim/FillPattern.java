package mbfb.sim;

import java.util.Random;
import mbfb.driver.Machine;

/** What each bucket holds with the given settings: its current, steady phase and frequency. */
final class FillPattern {
  /** Each bunch's current, where 1 is the train's nominal current and 0 an empty bucket. */
  final float[] currents = new float[Machine.BUNCHES];

  /** Each bunch's steady phase, in the ADC counts that a nominal bunch would give. */
  final double[] offsets = new double[Machine.BUNCHES];

  /** Each bunch's synchrotron frequency in Hz. */
  final double[] frequencies = new double[Machine.BUNCHES];

  /** The buckets from this one on are empty. */
  final int end;

  /** Whether any bunch has a frequency other than {@link SimSetting#FS}. */
  final boolean detuned;

  final double fs;
  final double revolutionHz;

  FillPattern(SimSettings settings) {
    fs = settings.get(SimSetting.FS);
    revolutionHz = settings.get(SimSetting.RF) / Machine.BUNCHES;
    int train = settings.whole(SimSetting.FILLED);
    int camshaft = settings.whole(SimSetting.CAMSHAFT);
    double fsSpread = settings.get(SimSetting.FS_SPREAD) / 100;
    double currentSpread = settings.get(SimSetting.CURRENT_SPREAD) / 100;
    Random offsetScatter = new Random(2);
    Random currentScatter = new Random(3);
    for (int b = 0; b < Machine.BUNCHES; b++) {
      // Beam loading shifts the phase one way along the train, and the gap brings it back.
      double slope =
          b < train ? 2.0 * b / train - 1 : 1 - 2.0 * (b - train) / (Machine.BUNCHES - train);
      double scatter = b < train ? offsetScatter.nextDouble(-1, 1) : 0;
      offsets[b] = settings.get(SimSetting.OFFSET) * (0.8 * slope + 0.2 * scatter);
      currents[b] = b < train ? (float) (1 + currentSpread * currentScatter.nextDouble(-1, 1)) : 0;
      frequencies[b] = b < train ? fs * (1 + fsSpread * ((b + 0.5) / train - 0.5)) : fs;
    }
    boolean ownFs = camshaft >= 0 && settings.isOn(SimSetting.CAMSHAFT_FS);
    if (camshaft >= 0) {
      currents[camshaft] = (float) settings.get(SimSetting.CAMSHAFT_CURRENT);
    }
    if (ownFs) {
      frequencies[camshaft] = settings.get(SimSetting.CAMSHAFT_FS);
    }
    end = Math.max(train, camshaft + 1);
    detuned = ownFs || fsSpread != 0;
  }

  /** Returns the phase with which a bucket sees a line at {@code mode * f0 + hertz}. */
  double phase(int bucket, int mode, double hertz) {
    return 2 * Math.PI * (mode + hertz / revolutionHz) * bucket / Machine.BUNCHES;
  }
}
