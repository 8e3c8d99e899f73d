package mbfb.ioc.analysis;

import java.util.Arrays;
import java.util.List;
import mbfb.driver.Machine;
import org.apache.commons.numbers.complex.Complex;

/**
 * The complex amplitude of every mode against time.
 *
 * <p>Each point is demodulated at fs through a Hann window two synchrotron periods long. That
 * window has nulls at DC, which removes the bunches' offsets, and at the line's mirror image. It
 * does not change the rate of an exponential.
 */
final class Envelopes {
  /**
   * To save work, turns are first summed in groups of this many. The rate of the groups is still
   * far above any fs.
   */
  static final int GROUP = 8;

  private static final int GROUPS_PER_POINT = 4;
  static final int TURNS_PER_POINT = GROUP * GROUPS_PER_POINT;

  private final ModeTransform transform = new ModeTransform();
  private final double tune;
  private final float[][] groups;

  /** What summing a group of turns multiplies an oscillation at fs by. */
  private final double groupGain;

  private final int groupsPerWindow;
  private final double[] hann;

  /** For each point, this holds the modes' real and imaginary parts, interleaved. */
  private final float[][] points;

  /**
   * Demodulates a capture. {@code tune} is fs divided by the revolution frequency, and may be a few
   * percent off.
   */
  Envelopes(short[] samples, double tune, float[] weights) {
    this.tune = tune;
    groups = sumGroups(samples, weights);
    groupsPerWindow = (int) Math.round(2 / (tune * GROUP));
    points =
        new float[Math.max(0, Math.floorDiv(groups.length - groupsPerWindow, GROUPS_PER_POINT) + 1)]
            [];
    groupGain = Math.sin(Math.PI * tune * GROUP) / Math.sin(Math.PI * tune);
    hann = new double[groupsPerWindow];
    Arrays.setAll(hann, i -> 1 - Math.cos(2 * Math.PI * (i + 0.5) / groupsPerWindow));
    for (int point = 0; point < points.length; point++) {
      points[point] = demodulate(point * GROUPS_PER_POINT, hann);
    }
  }

  int size() {
    return points.length;
  }

  int windowTurns() {
    return groupsPerWindow * GROUP;
  }

  /** Returns the turn at the middle of a point's window. */
  double turn(int point) {
    return point * TURNS_PER_POINT + (windowTurns() - 1) / 2.0;
  }

  /** Returns the number of turns in the capture. */
  int turns() {
    return groups.length * GROUP;
  }

  /** Returns the point whose window's middle is closest to a turn. */
  int nearest(int turn) {
    return Math.max(0, Math.min(size() - 1, (int) Math.round((turn - turn(0)) / TURNS_PER_POINT)));
  }

  /** The first point whose window starts at or after this turn. */
  int firstFrom(double turn) {
    return Math.max(0, (int) Math.ceil(turn / TURNS_PER_POINT));
  }

  /** The last point whose window ends before this turn. */
  int lastBefore(double turn) {
    return Math.min(size() - 1, (int) Math.floor((turn - windowTurns()) / TURNS_PER_POINT));
  }

  double amplitude(int mode, int point) {
    float re = points[point][2 * mode];
    float im = points[point][2 * mode + 1];
    return Math.sqrt(re * re + im * im);
  }

  /** Returns each mode's RMS amplitude, and never less than a typical mode's. */
  double[] levels() {
    double[] levels = new double[Machine.BUNCHES];
    for (int mode = 0; mode < levels.length; mode++) {
      for (int point = 0; point < size(); point++) {
        levels[mode] += Math.pow(amplitude(mode, point), 2) / size();
      }
      levels[mode] = Math.sqrt(levels[mode]);
    }
    // Rounding to whole counts hides a motion below about this, even where the ADC has no noise.
    double typical = Math.max(1e-3, Series.median(levels));
    return Arrays.stream(levels).map(level -> Math.max(level, typical)).toArray();
  }

  /** Returns fs, in radians a group. */
  double carrier() {
    return 2 * Math.PI * tune * GROUP;
  }

  /** Returns a mode's complex amplitude in each group of turns, demodulated but with no window. */
  ComplexSeries signal(int mode) {
    ComplexSeries shape =
        ComplexSeries.line(-2 * Math.PI * (mode + tune) / Machine.BUNCHES, Machine.BUNCHES);
    ComplexSeries signal = new ComplexSeries(groups.length);
    double scale = 2 / (Machine.BUNCHES * groupGain);
    for (int g = 0; g < groups.length; g++) {
      double re = 0;
      double im = 0;
      for (int b = 0; b < Machine.BUNCHES; b++) {
        re += groups[g][b] * shape.re[b];
        im += groups[g][b] * shape.im[b];
      }
      signal.re[g] = re * scale;
      signal.im[g] = im * scale;
    }
    return signal.times(ComplexSeries.line(-carrier(), groups.length));
  }

  /**
   * Returns some modes' signals as {@link #signal} does, but with each bucket demodulated at its
   * own frequency.
   *
   * @param detuning each bucket's frequency less fs, in radians a group
   * @param originTurn the turn at which the buckets' phases are taken as they are
   */
  List<ComplexSeries> untwistedSignals(List<Integer> modes, double[] detuning, int originTurn) {
    ComplexSeries step = new ComplexSeries(Machine.BUNCHES);
    ComplexSeries turning = new ComplexSeries(Machine.BUNCHES);
    for (int b = 0; b < Machine.BUNCHES; b++) {
      step.re[b] = Math.cos(detuning[b]);
      step.im[b] = -Math.sin(detuning[b]);
      turning.re[b] = Math.cos(detuning[b] * originTurn / GROUP);
      turning.im[b] = Math.sin(detuning[b] * originTurn / GROUP);
    }
    List<ComplexSeries> signals =
        modes.stream().map(mode -> new ComplexSeries(groups.length)).toList();
    float[] amplitudes = new float[2 * Machine.BUNCHES];
    for (int g = 0; g < groups.length; g++, turning = turning.times(step)) {
      for (int b = 0; b < Machine.BUNCHES; b++) {
        amplitudes[2 * b] = (float) (groups[g][b] * turning.re[b]);
        amplitudes[2 * b + 1] = (float) (groups[g][b] * turning.im[b]);
      }
      transform.apply(amplitudes, tune);
      for (int i = 0; i < modes.size(); i++) {
        signals.get(i).re[g] = amplitudes[2 * modes.get(i)] * 2 / groupGain;
        signals.get(i).im[g] = amplitudes[2 * modes.get(i) + 1] * 2 / groupGain;
      }
    }
    ComplexSeries carrier = ComplexSeries.line(-carrier(), groups.length);
    return signals.stream().map(carrier::times).toList();
  }

  /** Replaces a mode's points by those of another {@link #signal}. */
  void replace(int mode, ComplexSeries signal) {
    ComplexSeries window = new ComplexSeries(groupsPerWindow);
    Arrays.setAll(window.re, i -> hann[i] / groupsPerWindow);
    for (int point = 0; point < points.length; point++) {
      int first = point * GROUPS_PER_POINT;
      Complex mean = window.dot(signal.slice(first, first + groupsPerWindow));
      points[point][2 * mode] = (float) mean.getReal();
      points[point][2 * mode + 1] = (float) mean.getImaginary();
    }
  }

  int groupsPerPeriod() {
    return (groupsPerWindow + 1) / 2;
  }

  /**
   * Returns all modes, interleaved like a point, as their means over one period from a group on.
   */
  float[] modesInPeriod(int first) {
    double[] flat = new double[groupsPerPeriod()];
    Arrays.fill(flat, 1);
    return demodulate(first, flat);
  }

  private float[] demodulate(int first, double[] window) {
    float[] re = new float[Machine.BUNCHES];
    float[] im = new float[Machine.BUNCHES];
    for (int i = 0; i < window.length; i++) {
      double weight = 2 * window[i] / (window.length * groupGain);
      double angle = -2 * Math.PI * tune * GROUP * (first + i);
      addScaled(re, groups[first + i], (float) (weight * Math.cos(angle)));
      addScaled(im, groups[first + i], (float) (weight * Math.sin(angle)));
    }
    float[] amplitudes = new float[2 * Machine.BUNCHES];
    for (int b = 0; b < Machine.BUNCHES; b++) {
      amplitudes[2 * b] = re[b];
      amplitudes[2 * b + 1] = im[b];
    }
    transform.apply(amplitudes, tune);
    return amplitudes;
  }

  /** Sums the turns in groups, and removes each bucket's mean. */
  private static float[][] sumGroups(short[] samples, float[] weights) {
    float[][] groups = new float[samples.length / Machine.BUNCHES / GROUP][Machine.BUNCHES];
    float[] mean = new float[Machine.BUNCHES];
    for (int g = 0; g < groups.length; g++) {
      float[] group = groups[g];
      for (int turn = g * GROUP; turn < (g + 1) * GROUP; turn++) {
        for (int b = 0; b < Machine.BUNCHES; b++) {
          group[b] += samples[turn * Machine.BUNCHES + b];
        }
      }
      addScaled(mean, group, 1f / groups.length);
    }
    for (float[] group : groups) {
      for (int b = 0; b < Machine.BUNCHES; b++) {
        group[b] = (group[b] - mean[b]) * weights[b];
      }
    }
    return groups;
  }

  private static void addScaled(float[] sum, float[] term, float factor) {
    for (int b = 0; b < Machine.BUNCHES; b++) {
      sum[b] += factor * term[b];
    }
  }
}
