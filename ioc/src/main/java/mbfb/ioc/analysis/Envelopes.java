package mbfb.ioc.analysis;

import mbfb.driver.Machine;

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
  private static final int GROUP = 8;

  private static final int GROUPS_PER_POINT = 4;
  static final int TURNS_PER_POINT = GROUP * GROUPS_PER_POINT;

  private final int groupsPerWindow;

  /** For each point, this holds the modes' real and imaginary parts, interleaved. */
  private final float[][] points;

  /**
   * Demodulates a capture. {@code tune} is fs divided by the revolution frequency, and may be a few
   * percent off.
   */
  Envelopes(short[] samples, double tune, float[] weights) {
    float[][] groups = sumGroups(samples, weights);
    groupsPerWindow = (int) Math.round(2 / (tune * GROUP));
    points =
        new float[Math.max(0, Math.floorDiv(groups.length - groupsPerWindow, GROUPS_PER_POINT) + 1)]
            [];
    double groupGain = Math.sin(Math.PI * tune * GROUP) / Math.sin(Math.PI * tune);
    ModeTransform transform = new ModeTransform();
    for (int point = 0; point < points.length; point++) {
      points[point] = demodulate(groups, point * GROUPS_PER_POINT, tune, groupGain);
      transform.apply(points[point], tune);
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

  /**
   * Returns a mode's phase in radians, relative to a carrier at the tune given to the constructor.
   */
  double phase(int mode, int point) {
    return Math.atan2(points[point][2 * mode + 1], points[point][2 * mode]);
  }

  private float[] demodulate(float[][] groups, int first, double tune, double groupGain) {
    float[] re = new float[Machine.BUNCHES];
    float[] im = new float[Machine.BUNCHES];
    for (int i = 0; i < groupsPerWindow; i++) {
      double hann = 1 - Math.cos(2 * Math.PI * (i + 0.5) / groupsPerWindow);
      double weight = 2 * hann / (groupsPerWindow * groupGain);
      double angle = -2 * Math.PI * tune * GROUP * (first + i);
      addScaled(re, groups[first + i], (float) (weight * Math.cos(angle)));
      addScaled(im, groups[first + i], (float) (weight * Math.sin(angle)));
    }
    float[] amplitudes = new float[2 * Machine.BUNCHES];
    for (int b = 0; b < Machine.BUNCHES; b++) {
      amplitudes[2 * b] = re[b];
      amplitudes[2 * b + 1] = im[b];
    }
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
