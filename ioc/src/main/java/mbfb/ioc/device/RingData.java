package mbfb.ioc.device;

import java.time.Instant;
import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
import mbfb.driver.Ring;
import mbfb.driver.crate.Capture;

/**
 * One capture as the arrays that its records share.
 *
 * @param rms each bunch's RMS about its own mean
 */
record RingData(
    Instant time,
    boolean knowsBunches,
    Elements raw,
    Elements samples,
    Elements mean,
    Elements rms) {
  static RingData of(Capture capture) {
    short[] samples = capture.samples();
    int turns = capture.turns();
    // 8,738 squares of at most 2^14 fit an int.
    int[] sums = new int[Ring.BUNCHES];
    int[] squares = new int[Ring.BUNCHES];
    for (int first = 0; first < samples.length; first += Ring.BUNCHES) {
      for (int bunch = 0; bunch < Ring.BUNCHES; bunch++) {
        int sample = samples[first + bunch];
        sums[bunch] += sample;
        squares[bunch] += sample * sample;
      }
    }
    double[] mean = new double[turns == 0 ? 0 : Ring.BUNCHES];
    double[] rms = new double[mean.length];
    for (int bunch = 0; bunch < mean.length; bunch++) {
      mean[bunch] = (double) sums[bunch] / turns;
      rms[bunch] =
          Math.sqrt((double) ((long) squares[bunch] * turns - (long) sums[bunch] * sums[bunch]))
              / turns;
    }
    return new RingData(
        capture.time(),
        capture.knowsBunches(),
        Elements.wrap(DataType.CHAR, capture.raw()),
        Elements.of(samples),
        Elements.of(mean),
        Elements.of(rms));
  }

  int turns() {
    return samples.length() / Ring.BUNCHES;
  }

  /** One bunch's samples, oldest first. */
  Elements history(int bunch) {
    return samples.slice(turns() == 0 ? 0 : bunch, Ring.BUNCHES, turns());
  }
}
