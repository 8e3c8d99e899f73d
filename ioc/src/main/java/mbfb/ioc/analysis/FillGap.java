package mbfb.ioc.analysis;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import mbfb.driver.Machine;

/**
 * The gap in the fill as a record shows it, or why it shows none.
 *
 * <p>A <em>profile</em> is any signal that each bunch has and an empty bucket lacks. The gap is the
 * longest stretch without it. Only its end counts, since samples spill into the bucket after a
 * bunch and blur its beginning.
 *
 * @param head the record's number of the first bunch after the gap, or -1 if that is not known
 * @param length the gap's length in buckets, with any camshaft bunch in it
 * @param doubt why the head is not known; empty if it is
 * @param profile the profile that was used, in which the strong bunches are near 1 or -1
 */
@SuppressWarnings("ArrayRecordComponent") // Nobody compares two of these, or changes the profile.
public record FillGap(int head, int length, String doubt, double[] profile) {
  /** The doubt if a record has no signal of the fill at all, so that a drive may help. */
  public static final String NO_GAP = "no gap shows: no beam, an even fill or no signal";

  /** A record must have this many turns. */
  public static final int FEWEST_TURNS = 1024;

  private static final int SHORTEST_GAP = 8;

  /** Fewer empty buckets in a row are missing bunches, or steady phases that pass through zero. */
  private static final int SHORTEST_HOLE = 4;

  /** Fewer bunches in a row are a camshaft and its spill, and the edge is judged on this many. */
  private static final int SHORTEST_TRAIN = 8;

  /** The gap must be this many times as long as any other, and a hole's length more. */
  private static final double CLEAR_LEAD = 1.25;

  // The head must have this share of its followers' signal, and the bucket before it at most that.
  private static final double LEAST_HEAD = 0.35;
  private static final double MOST_BEFORE = 0.15;

  /** The head's followers must have this many times the median signal in the gap. */
  private static final double OVER_GAP = 12;

  /** Below this share of a strong bunch's motion, a bucket is empty. */
  private static final double EMPTY_MOTION = 0.15;

  /** An empty bucket's mean lies within this many counts of zero, and this close to the others'. */
  private static final double MOST_PEDESTAL = 2;

  private static final double EMPTY_COUNTS = 0.25;

  /** A bucket with less than this share of an empty one's noise is at a rail of the ADC. */
  private static final double STUCK = 0.75;

  private record Run(int start, int length) {
    int end() {
      return (start + length) % Machine.BUNCHES;
    }
  }

  /** Looks at a beam at rest, by its common motion and, in a raw RAM, by its steady phases. */
  public static FillGap atRest(BunchSpectra spectra, BunchStatistics statistics, boolean afterIir) {
    FillGap byMotion = inMotion(spectra.commonMotion(), statistics);
    FillGap byPhase = afterIir ? byMotion : inSteadyPhases(statistics.mean());
    if (byMotion.isKnown() && byPhase.isKnown() && byMotion.head != byPhase.head) {
      return unknown("the bunches' motion and their phases show different gaps", byMotion.profile);
    }
    return byMotion.isKnown() || (!byPhase.isKnown() && !byMotion.doubt.equals(NO_GAP))
        ? byMotion
        : byPhase;
  }

  /** Looks at a beam that rings after all its bunches were driven at this frequency. */
  public static FillGap ringing(BunchSpectra spectra, BunchStatistics statistics, double hertz) {
    return inMotion(spectra.amplitudes(0.8 * hertz, 1.2 * hertz), statistics);
  }

  public boolean isKnown() {
    return head >= 0;
  }

  /** Returns the same gap in the numbering that gives its head this number. */
  public FillGap withHeadAt(int bucket) {
    double[] turned = new double[Machine.BUNCHES];
    Arrays.setAll(turned, b -> at(profile, b - bucket + head));
    return new FillGap(bucket, length, doubt, turned);
  }

  /** A bunch at a rail shows no motion, but unlike an empty bucket it shows no noise either. */
  private static FillGap inMotion(double[] motion, BunchStatistics statistics) {
    double strong = strong(motion);
    double[] rms = statistics.rms();
    double[] quiet =
        IntStream.range(0, Machine.BUNCHES)
            .filter(b -> motion[b] < EMPTY_MOTION * strong && rms[b] > 0)
            .mapToDouble(b -> rms[b])
            .toArray();
    double noise = quiet.length == 0 ? Double.MIN_NORMAL : Series.median(quiet);
    double[] profile = new double[Machine.BUNCHES];
    Arrays.setAll(profile, b -> rms[b] < STUCK * noise ? 1 : motion[b] / strong);
    return find(profile, EMPTY_MOTION, 0, 1);
  }

  /**
   * A steady phase can be zero by chance. So the head counts only if all its followers lie well to
   * one side, and further from the gap's level than that can lie from zero.
   */
  private static FillGap inSteadyPhases(double[] means) {
    double[] pedestals = {pedestal(means, 0), pedestal(means, 1)};
    double[] phases = new double[Machine.BUNCHES];
    Arrays.setAll(phases, b -> means[b] - pedestals[b % 2]);
    double strong = strong(phases);
    return find(
        Arrays.stream(phases).map(phase -> phase / strong).toArray(),
        Math.max(EMPTY_COUNTS / strong, 0.01),
        2 * MOST_PEDESTAL / strong,
        0);
  }

  /** Returns the commonest mean near zero, among the buckets that one clock edge samples. */
  private static double pedestal(double[] means, int parity) {
    double[] near =
        IntStream.range(0, Machine.BUNCHES)
            .filter(b -> b % 2 == parity && Math.abs(means[b]) <= MOST_PEDESTAL)
            .mapToDouble(b -> means[b])
            .toArray();
    double[] company = new double[near.length];
    Arrays.setAll(
        company,
        i ->
            Arrays.stream(near)
                .filter(mean -> Math.abs(mean - near[i]) < EMPTY_COUNTS / 2)
                .count());
    return near.length == 0 ? 0 : near[Series.indexOfMax(company)];
  }

  /** Returns the size of the strong bunches' signal, which a camshaft does not change. */
  private static double strong(double[] signal) {
    double[] sizes = Arrays.stream(signal).map(Math::abs).sorted().toArray();
    return Math.max(1e-9, sizes[Machine.BUNCHES - SHORTEST_TRAIN]);
  }

  /**
   * Finds the gap in a profile.
   *
   * @param empty the signal below which a bucket is empty
   * @param least the least signal that the head's followers must have
   * @param missing how many of those may be weak or missing
   */
  private static FillGap find(double[] profile, double empty, double least, int missing) {
    boolean[] filled = new boolean[Machine.BUNCHES];
    for (int b = 0; b < Machine.BUNCHES; b++) {
      filled[b] = Math.abs(profile[b]) >= empty;
    }
    flipShortRuns(filled, false, SHORTEST_HOLE);
    flipShortRuns(filled, true, SHORTEST_TRAIN);
    List<Run> gaps = runs(filled, false);
    gaps.sort(Comparator.comparingInt(Run::length).reversed());
    if (gaps.isEmpty() || gaps.get(0).length < SHORTEST_GAP) {
      return unknown(NO_GAP, profile);
    }
    Run gap = gaps.get(0);
    double[] train = slice(profile, gap.end(), SHORTEST_TRAIN);
    double level = Series.median(train);
    double floor =
        Series.median(
            Arrays.stream(slice(profile, gap.start, gap.length)).map(Math::abs).toArray());
    if (Math.abs(level) < Math.max(least, OVER_GAP * floor)) {
      return unknown(NO_GAP, profile);
    }
    if (gaps.size() > 1 && gap.length < CLEAR_LEAD * gaps.get(1).length + SHORTEST_HOLE) {
      return unknown(
          "two gaps are alike, of %d and %d buckets".formatted(gap.length, gaps.get(1).length),
          profile);
    }
    if (train[0] / level < LEAST_HEAD
        || Math.abs(at(profile, gap.end() - 1) / level) > MOST_BEFORE
        || Arrays.stream(train).filter(signal -> signal / level < MOST_BEFORE).count() > missing) {
      return unknown("the train does not begin with a clear step", profile);
    }
    return new FillGap(gap.end(), gap.length, "", profile);
  }

  private static void flipShortRuns(boolean[] filled, boolean kind, int shortest) {
    for (Run run : runs(filled, kind)) {
      for (int i = 0; run.length < shortest && i < run.length; i++) {
        filled[(run.start + i) % Machine.BUNCHES] = !kind;
      }
    }
  }

  /** Returns the runs of one kind around the ring. A ring that is all alike has none. */
  private static List<Run> runs(boolean[] filled, boolean kind) {
    List<Run> runs = new ArrayList<>();
    for (int start = 0; start < Machine.BUNCHES; start++) {
      if (filled[start] == kind && filled[Math.floorMod(start - 1, Machine.BUNCHES)] != kind) {
        int length = 1;
        while (filled[(start + length) % Machine.BUNCHES] == kind) {
          length++;
        }
        runs.add(new Run(start, length));
      }
    }
    return runs;
  }

  private static double[] slice(double[] profile, int start, int length) {
    return IntStream.range(start, start + length).mapToDouble(b -> at(profile, b)).toArray();
  }

  private static double at(double[] profile, int bucket) {
    return profile[Math.floorMod(bucket, Machine.BUNCHES)];
  }

  private static FillGap unknown(String doubt, double[] profile) {
    return new FillGap(-1, 0, doubt, profile);
  }
}
