package mbfb.ioc.analysis;

import mbfb.driver.Machine;
import org.jtransforms.fft.FloatFFT_1D;

/**
 * Transforms the bunches' complex amplitudes into those of the coupled-bunch modes. It is not
 * thread-safe.
 */
final class ModeTransform {
  private final FloatFFT_1D fft = new FloatFFT_1D(Machine.BUNCHES);

  /**
   * Transforms in place. The array holds real and imaginary parts, interleaved.
   *
   * @param tune the oscillation's cycles per turn, used to correct for each bunch arriving a little
   *     later than the one before
   */
  void apply(float[] amplitudes, double tune) {
    double stepCos = Math.cos(2 * Math.PI * tune / Machine.BUNCHES);
    double stepSin = -Math.sin(2 * Math.PI * tune / Machine.BUNCHES);
    double cos = 1.0 / Machine.BUNCHES;
    double sin = 0;
    for (int i = 0; i < 2 * Machine.BUNCHES; i += 2) {
      float re = amplitudes[i];
      float im = amplitudes[i + 1];
      amplitudes[i] = (float) (re * cos - im * sin);
      amplitudes[i + 1] = (float) (re * sin + im * cos);
      double nextCos = cos * stepCos - sin * stepSin;
      sin = sin * stepCos + cos * stepSin;
      cos = nextCos;
    }
    fft.complexForward(amplitudes);
  }
}
