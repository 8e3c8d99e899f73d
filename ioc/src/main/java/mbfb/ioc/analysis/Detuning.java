package mbfb.ioc.analysis;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import mbfb.driver.Machine;
import mbfb.ioc.analysis.TransientFitter.Stretch;
import org.apache.commons.numbers.complex.Complex;

/**
 * Measures how the bunches' frequencies differ along the train, from driven modes that ring freely.
 * The modes around a driven one say what phase it has at each place in the ring, and that phase
 * advances at the frequency of the bunches there.
 */
final class Detuning {
  /** This many modes on each side of a driven one resolve the ring to about 40 buckets. */
  static final int REACH = 12;

  /** The frequency is measured at every this many buckets. */
  private static final int STEP = 4;

  private Detuning() {}

  /** Returns each bucket's frequency less the mean of all bunches, in radians a group of turns. */
  static double[] of(Envelopes envelopes, List<Integer> driven, Stretch free) {
    int lag = Math.max(1, envelopes.groupsPerPeriod() / 2);
    List<float[]> snapshots = new ArrayList<>();
    for (int first = free.from();
        first + envelopes.groupsPerPeriod() <= free.until();
        first += lag) {
      snapshots.add(envelopes.modesInPeriod(first));
    }
    double[] detuning = new double[Machine.BUNCHES];
    double weights = 0;
    double weighted = 0;
    for (int first = 0; first < Machine.BUNCHES; first += STEP) {
      ComplexSeries window = window(first + (STEP - 1) / 2.0);
      List<Complex> advances =
          driven.stream().map(mode -> advance(snapshots, mode, window)).toList();
      // An impedance locks the bunches together in its own mode, so the median leaves that out.
      double radians = Series.median(advances.stream().mapToDouble(Complex::arg).toArray()) / lag;
      double weight =
          Math.sqrt(Series.median(advances.stream().mapToDouble(Complex::abs).toArray()));
      Arrays.fill(detuning, first, first + STEP, radians);
      weights += weight;
      weighted += weight * radians;
    }
    double mean = weights == 0 ? 0 : weighted / weights;
    return Arrays.stream(detuning).map(radians -> radians - mean).toArray();
  }

  /** Returns the weights with which the modes around a driven one add up at a bucket. */
  private static ComplexSeries window(double bucket) {
    ComplexSeries window = new ComplexSeries(2 * REACH + 1);
    for (int k = -REACH; k <= REACH; k++) {
      double taper = (1 + Math.cos(Math.PI * k / (REACH + 1))) / 2;
      window.re[k + REACH] = taper * Math.cos(2 * Math.PI * k * bucket / Machine.BUNCHES);
      window.im[k + REACH] = taper * Math.sin(2 * Math.PI * k * bucket / Machine.BUNCHES);
    }
    return window;
  }

  /** Returns a sum whose phase is that by which the motion advances between two snapshots. */
  private static Complex advance(List<float[]> snapshots, int mode, ComplexSeries window) {
    Complex sum = Complex.ZERO;
    Complex before = Complex.ZERO;
    for (float[] modes : snapshots) {
      double re = 0;
      double im = 0;
      for (int k = 0; k < window.size(); k++) {
        int at = 2 * Math.floorMod(mode + k - REACH, Machine.BUNCHES);
        re += window.re[k] * modes[at] - window.im[k] * modes[at + 1];
        im += window.re[k] * modes[at + 1] + window.im[k] * modes[at];
      }
      Complex now = Complex.ofCartesian(re, im);
      sum = sum.add(now.multiply(before.conj()));
      before = now;
    }
    return sum;
  }
}
