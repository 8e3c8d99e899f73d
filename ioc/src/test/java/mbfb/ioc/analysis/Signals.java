package mbfb.ioc.analysis;

import java.util.Random;
import java.util.function.DoubleUnaryOperator;

/** Captures made from formulas. */
final class Signals {
  static final double F0 = 499.654e6 / 480;

  private final double[] values;

  Signals(int turns) {
    values = new double[turns * 480];
  }

  /** Adds the line at {@code mode * f0 + fs}, with an amplitude that depends on the time. */
  Signals line(int mode, double fs, DoubleUnaryOperator amplitude) {
    for (int first = 0; first < values.length; first += 480) {
      double size = amplitude.applyAsDouble(first / 480.0 / F0);
      for (int i = first; i < first + 480; i++) {
        double cycles = (mode + fs / F0) * i / 480;
        values[i] += size * Math.cos(2 * Math.PI * (cycles - Math.floor(cycles)) + 1);
      }
    }
    return this;
  }

  /** With an offset for each bunch and one count of noise. */
  short[] sampled() {
    Random random = new Random(1);
    short[] samples = new short[values.length];
    for (int i = 0; i < values.length; i++) {
      double noise = (random.nextDouble() - 0.5) * Math.sqrt(12);
      samples[i] = (short) Math.round(values[i] + i % 480 % 23 - 11 + noise);
    }
    return samples;
  }
}
