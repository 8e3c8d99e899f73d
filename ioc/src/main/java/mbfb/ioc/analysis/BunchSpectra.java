package mbfb.ioc.analysis;

import java.util.stream.IntStream;
import mbfb.driver.Machine;
import org.jtransforms.fft.FloatFFT_1D;

/**
 * Each bucket's complex, Hann-windowed spectrum at the frequencies that the FIR sees. The bins are
 * amplitudes in the RAM's counts. An instance is immutable.
 */
public final class BunchSpectra {
  /** Turns are first averaged in groups of this many, which makes the transforms short. */
  static final int GROUP = 8;

  /** The window spreads a bucket's steady offset over the bins below this one. */
  static final int FIRST_BIN = 2;

  /** For each bin, the buckets' real and imaginary parts, interleaved. */
  private final float[][] bins;

  private final double binHz;

  /** Takes the newest turns, as many as the largest power of two that the samples hold. */
  public BunchSpectra(short[] samples, double revolutionHz) {
    int turns = Integer.highestOneBit(samples.length / Machine.BUNCHES);
    binHz = revolutionHz / turns;
    int points = turns / GROUP;
    float[][] histories = new float[Machine.BUNCHES][points];
    int[] sums = new int[Machine.BUNCHES];
    int next = samples.length - turns * Machine.BUNCHES;
    for (int point = 0; point < points; point++) {
      for (int turn = 0; turn < GROUP; turn++, next += Machine.BUNCHES) {
        for (int b = 0; b < Machine.BUNCHES; b++) {
          sums[b] += samples[next + b];
        }
      }
      for (int b = 0; b < Machine.BUNCHES; b++) {
        histories[b][point] = sums[b] * 2f / turns;
        sums[b] = 0;
      }
    }
    bins = new float[turns / (2 * LoopFilter.DOWNSAMPLING)][2 * Machine.BUNCHES];
    FloatFFT_1D fft = new FloatFFT_1D(points);
    for (int b = 0; b < Machine.BUNCHES; b++) {
      fft.realForward(histories[b]);
      for (int k = FIRST_BIN; k < bins.length; k++) {
        bins[k][2 * b] = BeamSpectrum.hann(histories[b], 2 * k);
        bins[k][2 * b + 1] = BeamSpectrum.hann(histories[b], 2 * k + 1);
      }
    }
  }

  int size() {
    return bins.length;
  }

  double binHz() {
    return binHz;
  }

  /** Returns a copy of one bin, with the buckets' real and imaginary parts interleaved. */
  float[] bin(int k) {
    return bins[k].clone();
  }

  /** Returns the share of its amplitude that a line keeps through the averaging of turns. */
  static double droop(double hertz, double revolutionHz) {
    double half = Math.PI * hertz / revolutionHz;
    return half == 0 ? 1 : Math.sin(GROUP * half) / (GROUP * Math.sin(half));
  }

  /**
   * Returns how much of the motion that all bunches share each bucket shows, in arbitrary units.
   * Mains lines, spurs and RF noise are such motion, and a bunch's signal goes with its current.
   */
  double[] commonMotion() {
    double[] re = new double[Machine.BUNCHES];
    double[] im = new double[Machine.BUNCHES];
    for (float[] bin : bins) {
      double sumRe = 0;
      double sumIm = 0;
      for (int b = 0; b < Machine.BUNCHES; b++) {
        sumRe += bin[2 * b];
        sumIm += bin[2 * b + 1];
      }
      for (int b = 0; b < Machine.BUNCHES; b++) {
        re[b] += bin[2 * b] * sumRe + bin[2 * b + 1] * sumIm;
        im[b] += bin[2 * b + 1] * sumRe - bin[2 * b] * sumIm;
      }
    }
    return IntStream.range(0, Machine.BUNCHES).mapToDouble(b -> Math.hypot(re[b], im[b])).toArray();
  }

  /** Returns each bucket's root sum square of the bins that cover a band. */
  double[] amplitudes(double lowestHz, double highestHz) {
    int last = Math.min(bins.length - 1, (int) Math.ceil(highestHz / binHz));
    double[] amplitudes = new double[Machine.BUNCHES];
    for (int b = 0; b < Machine.BUNCHES; b++) {
      for (int k = (int) (lowestHz / binHz); k <= last; k++) {
        amplitudes[b] += bins[k][2 * b] * bins[k][2 * b] + bins[k][2 * b + 1] * bins[k][2 * b + 1];
      }
      amplitudes[b] = Math.sqrt(amplitudes[b]);
    }
    return amplitudes;
  }
}
