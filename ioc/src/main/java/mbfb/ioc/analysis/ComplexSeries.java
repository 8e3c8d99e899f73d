package mbfb.ioc.analysis;

import java.util.Arrays;
import org.apache.commons.numbers.complex.Complex;

/** Evenly spaced complex samples, with the few vector operations that a fit needs. */
final class ComplexSeries {
  final double[] re;
  final double[] im;

  ComplexSeries(int size) {
    this(new double[size], new double[size]);
  }

  private ComplexSeries(double[] re, double[] im) {
    this.re = re;
    this.im = im;
  }

  /** Returns {@code exp(pole (k - origin))} for each index k. */
  static ComplexSeries exponential(Complex pole, double origin, int size) {
    ComplexSeries series = new ComplexSeries(size);
    Complex step = pole.exp();
    Complex first = pole.multiply(-origin).exp();
    double re = first.getReal();
    double im = first.getImaginary();
    for (int k = 0; k < size; k++) {
      series.re[k] = re;
      series.im[k] = im;
      double next = re * step.getReal() - im * step.getImaginary();
      im = re * step.getImaginary() + im * step.getReal();
      re = next;
    }
    return series;
  }

  /** Returns a line of amplitude 1 that turns by this angle from each sample to the next. */
  static ComplexSeries line(double radians, int size) {
    return exponential(Complex.ofCartesian(0, radians), 0, size);
  }

  int size() {
    return re.length;
  }

  Complex get(int k) {
    return Complex.ofCartesian(re[k], im[k]);
  }

  ComplexSeries slice(int from, int until) {
    return new ComplexSeries(
        Arrays.copyOfRange(re, from, until), Arrays.copyOfRange(im, from, until));
  }

  /** Returns the sum of this series' conjugates times the other's values. */
  Complex dot(ComplexSeries other) {
    double sumRe = 0;
    double sumIm = 0;
    for (int k = 0; k < re.length; k++) {
      sumRe += re[k] * other.re[k] + im[k] * other.im[k];
      sumIm += re[k] * other.im[k] - im[k] * other.re[k];
    }
    return Complex.ofCartesian(sumRe, sumIm);
  }

  /** Returns the sum of the squared magnitudes. */
  double energy() {
    return dot(this).getReal();
  }

  /** Returns this series less a multiple of another. */
  ComplexSeries minus(Complex factor, ComplexSeries other) {
    ComplexSeries result = new ComplexSeries(re.length);
    double a = factor.getReal();
    double b = factor.getImaginary();
    for (int k = 0; k < re.length; k++) {
      result.re[k] = re[k] - (a * other.re[k] - b * other.im[k]);
      result.im[k] = im[k] - (a * other.im[k] + b * other.re[k]);
    }
    return result;
  }

  /** Returns the products of the values of two series. */
  ComplexSeries times(ComplexSeries other) {
    ComplexSeries result = new ComplexSeries(re.length);
    for (int k = 0; k < re.length; k++) {
      result.re[k] = re[k] * other.re[k] - im[k] * other.im[k];
      result.im[k] = re[k] * other.im[k] + im[k] * other.re[k];
    }
    return result;
  }

  /** Returns each value times its distance from an index. */
  ComplexSeries timesDistanceFrom(double origin) {
    ComplexSeries result = new ComplexSeries(re.length);
    for (int k = 0; k < re.length; k++) {
      result.re[k] = re[k] * (k - origin);
      result.im[k] = im[k] * (k - origin);
    }
    return result;
  }

  /** Returns the mean of each run of this many samples. */
  ComplexSeries movingMean(int length) {
    ComplexSeries result = new ComplexSeries(re.length - length + 1);
    double sumRe = 0;
    double sumIm = 0;
    for (int k = 0; k < re.length; k++) {
      sumRe += re[k] - (k < length ? 0 : re[k - length]);
      sumIm += im[k] - (k < length ? 0 : im[k - length]);
      if (k >= length - 1) {
        result.re[k - length + 1] = sumRe / length;
        result.im[k - length + 1] = sumIm / length;
      }
    }
    return result;
  }
}
