package mbfb.sim;

import java.io.IOException;
import java.util.stream.IntStream;

/** A beam with no boards, and the instruments to measure its samples. */
abstract class BeamBench {
  static final double F0 = 499.654e6 / 480;

  final SimSettings settings = new SimSettings();
  final Beam beam = new Beam(settings);
  private long turn;

  /** Takes settings and their values in turn. */
  void set(Object... pairs) throws IOException {
    for (int i = 0; i < pairs.length; i += 2) {
      settings.set((SimSetting) pairs[i], ((Number) pairs[i + 1]).doubleValue());
    }
  }

  int[][] run(int turns) {
    return IntStream.range(0, turns).mapToObj(n -> turn(new int[480])).toArray(int[][]::new);
  }

  /** Returns one turn's samples, and then gives these kicks. */
  int[] turn(int[] kicks) {
    int[] counts = new int[480];
    beam.sample(turn++, counts);
    beam.kick(kicks);
    return counts;
  }

  /** Measures how fast the line at this frequency grows, in 1/s. */
  double rate(double hertz) {
    double before = line(run(1000), hertz);
    run(1000);
    return Math.log(line(run(1000), hertz) / before) / (2000 / F0);
  }

  /** What a spectrum analyser on the pickup shows at this frequency. */
  static double line(int[][] turns, double hertz) {
    return line(turns, hertz, 0, 480);
  }

  /** The same for the buckets from {@code first} up to, but not including, {@code end}. */
  static double line(int[][] turns, double hertz, int first, int end) {
    double step = 2 * Math.PI * hertz / F0;
    double[] cosInTurn =
        IntStream.range(0, 480).mapToDouble(b -> Math.cos(step * b / 480)).toArray();
    double[] sinInTurn =
        IntStream.range(0, 480).mapToDouble(b -> Math.sin(step * b / 480)).toArray();
    double cos = 0;
    double sin = 0;
    for (int n = 0; n < turns.length; n++) {
      double re = 0;
      double im = 0;
      for (int b = first; b < end; b++) {
        re += turns[n][b] * cosInTurn[b];
        im += turns[n][b] * sinInTurn[b];
      }
      double hann = 1 - Math.cos(2 * Math.PI * n / turns.length);
      cos += hann * (re * Math.cos(step * n) - im * Math.sin(step * n));
      sin += hann * (im * Math.cos(step * n) + re * Math.sin(step * n));
    }
    return 2 * Math.hypot(cos, sin) / turns.length / (end - first);
  }
}
