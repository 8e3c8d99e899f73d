package mbfb.sim;

import java.util.Arrays;
import java.util.stream.IntStream;
import mbfb.driver.Field;
import mbfb.driver.Machine;

/**
 * A filter that the simulator loads into its own boards. It is designed here and not by the IOC, so
 * that a fault in the IOC's design cannot hide in the simulator.
 */
final class FeedbackFilter {
  /** The right shift of the IIR's sum, which is gain 9 in the manual. It saturates with the ADC. */
  static final int IIR_SHIFT = 15;

  /**
   * A band-pass filter with no DC gain. Together with the IIR and the hold, it lags 6.4 kHz by 90
   * degrees.
   */
  static final FeedbackFilter DEFAULT =
      new FeedbackFilter(
          new int[] {
            12725, 20918, 19834, 9875, -5274, -20009, -28875, -28594, -19269, -4349, 10643, 20160,
            20682, 12014, -2635, -17846
          },
          23,
          0);

  private static final int TAPS = Field.TAPS.size();
  private static final int HOLD = 16;

  /** The chain's gain is at most this, in DAC counts an ADC count, however weak the kicker is. */
  private static final double MAX_GAIN = 50;

  /** The right shift of the FIR's sum is at most this, which leaves gains below for a camshaft. */
  private static final int MAX_FIR_SHIFT = 24;

  private final int[] taps;
  private final int firShift;
  private final int camshaftShift;

  private FeedbackFilter(int[] taps, int firShift, int camshaftShift) {
    this.taps = taps;
    this.firShift = firShift;
    this.camshaftShift = camshaftShift;
  }

  /** Returns the smallest taps with no DC gain that damp this machine's modes with a margin. */
  static FeedbackFilter fittedTo(SimSettings settings) {
    double revolutionHz = settings.get(SimSetting.RF) / Machine.BUNCHES;
    double fs = settings.get(SimSetting.FS);
    double omega = 2 * Math.PI * fs / revolutionHz;
    double ratePerGain = Beam.kickStrength(settings, fs) * revolutionHz / 2;
    double gain = Math.max(-MAX_GAIN, Math.min(MAX_GAIN, wantedDamping(settings) / ratePerGain));

    // The IIR's response is 8 / (1 - 7/8 z^-1)^2 - 1 / (1 - 511/512 z^-1), on samples times 2^14.
    Polar fast = Polar.pole(7 / 8.0, omega);
    Polar slow = Polar.pole(511 / 512.0, omega);
    Polar iir = new Polar(8 * fast.size() * fast.size(), 2 * fast.phase()).minus(slow);
    double hold = Math.sin(HOLD * omega / 2) / (HOLD * Math.sin(omega / 2));
    double lagTurns =
        (HOLD - 1) / 2.0 + Math.floorDiv(settings.whole(SimSetting.DELAY), Machine.BUNCHES) + 1;
    double[] weights =
        weights(
            HOLD * omega,
            new Polar(
                gain / Math.scalb(iir.size() * hold, 14 - IIR_SHIFT),
                -Math.PI / 2 - iir.phase() + lagTurns * omega));

    double largest = Arrays.stream(weights).map(Math::abs).max().orElseThrow();
    int shift = Math.min(MAX_FIR_SHIFT, Math.getExponent(Short.MAX_VALUE / largest));
    int[] taps =
        Arrays.stream(weights).mapToInt(w -> (int) Math.rint(Math.scalb(w, shift))).toArray();
    double current = settings.get(SimSetting.CAMSHAFT_CURRENT);
    int halvings = (int) Math.rint(Math.log(current) / Math.log(2));
    return new FeedbackFilter(taps, shift, settings.whole(SimSetting.CAMSHAFT) < 0 ? 0 : halvings);
  }

  /** Returns the weight of the sample that is {@code age} of the FIR's steps old. */
  int tap(int age) {
    return taps[age];
  }

  /** Returns the right shift of the FIR's sum. */
  int firShift() {
    return firShift;
  }

  /** Returns how much further the camshaft's sum is shifted, to make up for its current. */
  int camshaftShift() {
    return camshaftShift;
  }

  /**
   * Returns the damping rate to give a nominal bunch, in 1/s. The margin covers spill, which takes
   * a third off mode 240, and weak bunches. Much more would make the loop ring at an fs of 2 kHz.
   */
  private static double wantedDamping(SimSettings settings) {
    double growth = Math.max(0, settings.get(SimSetting.GROWTH));
    if (settings.whole(SimSetting.MODE2) >= 0) {
      growth = Math.max(growth, settings.get(SimSetting.GROWTH2));
    }
    return 1.8 * growth + 800;
  }

  /** Solves for the mix of a cosine and a sine, each less its mean, that has this response. */
  private static double[] weights(double omega, Polar response) {
    double[] cos =
        centred(IntStream.range(0, TAPS).mapToDouble(k -> Math.cos(omega * k)).toArray());
    double[] sin =
        centred(IntStream.range(0, TAPS).mapToDouble(k -> -Math.sin(omega * k)).toArray());
    double determinant = dot(cos, cos) * dot(sin, sin) - dot(cos, sin) * dot(cos, sin);
    double a = (response.re() * dot(sin, sin) - response.im() * dot(cos, sin)) / determinant;
    double b = (response.im() * dot(cos, cos) - response.re() * dot(cos, sin)) / determinant;
    return IntStream.range(0, TAPS).mapToDouble(k -> a * cos[k] + b * sin[k]).toArray();
  }

  private static double[] centred(double[] values) {
    double mean = Arrays.stream(values).average().orElseThrow();
    return Arrays.stream(values).map(value -> value - mean).toArray();
  }

  private static double dot(double[] x, double[] y) {
    return IntStream.range(0, x.length).mapToDouble(k -> x[k] * y[k]).sum();
  }

  /** A filter's response at one frequency. */
  private record Polar(double size, double phase) {
    /** Returns the response of {@code 1 / (1 - pole z^-1)}. */
    static Polar pole(double pole, double omega) {
      double re = 1 - pole * Math.cos(omega);
      double im = pole * Math.sin(omega);
      return new Polar(1 / Math.hypot(re, im), -Math.atan2(im, re));
    }

    double re() {
      return size * Math.cos(phase);
    }

    double im() {
      return size * Math.sin(phase);
    }

    Polar minus(Polar other) {
      double re = re() - other.re();
      double im = im() - other.im();
      return new Polar(Math.hypot(re, im), Math.atan2(im, re));
    }
  }
}
