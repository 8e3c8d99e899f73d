package mbfb.ioc.analysis;

import java.util.Arrays;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import mbfb.driver.Machine;

/**
 * The beam at rest, against which a transient is judged. A real beam is never quiet: mains lines
 * and RF noise can move mode 0 far more than an unstable mode ever moves in a measurement. So a
 * motion counts only by how far it exceeds the same mode's motion here. Amplitudes are in counts at
 * the pickup.
 */
public final class Baseline {
  /** How many turns a baseline should have. */
  public static final int TURNS = ModeSpectra.MAX_TURNS;

  /** The longest stretch in which a transient's frequency is looked for. */
  private static final int SEARCH_TURNS = 2560;

  /** Noise alone exceeds its mean power by this factor far less than once in all modes and bins. */
  private static final double LINE_OVER_BASELINE = 30;

  /** A fill shows in the bunches' means if they scatter by this many counts. */
  private static final double VISIBLE_FILL = 1;

  private final short[] samples;
  private final AnalysisSettings settings;
  private final LoopFilter filter;
  private final float[] weights = new float[Machine.BUNCHES];
  private final ModeSpectra spectra;
  private final double[] modePower;
  private final double rms;
  private final double offsetScatter;
  private final boolean clipping;

  /** The filter tells how the RAM's counts relate to the pickup's. */
  public Baseline(short[] samples, AnalysisSettings settings, LoopFilter filter) {
    this.samples = samples;
    this.settings = settings;
    this.filter = filter;
    BunchStatistics statistics = new BunchStatistics(samples);
    double squares = 0;
    int clipped = 0;
    for (int b = 0; b < Machine.BUNCHES; b++) {
      if (!settings.excludedBunches().contains(b)) {
        // A bunch at a rail does not answer linearly, so it is left out of the modes.
        weights[b] = statistics.clipped()[b] == 0 ? 1 : 0;
        clipped += statistics.clipped()[b] == 0 ? 0 : 1;
        squares += statistics.rms()[b] * statistics.rms()[b];
      }
    }
    clipping = clipped > Machine.BUNCHES / 2;
    rms = Math.sqrt(squares / Machine.BUNCHES) / ramGain();
    offsetScatter = scatter(statistics.mean());
    spectra = new ModeSpectra(samples, 0, samples.length / Machine.BUNCHES, weights, settings);
    modePower =
        Arrays.stream(spectra.power(TURNS))
            .mapToDouble(bins -> Arrays.stream(bins).sum())
            .toArray();
  }

  /** Returns the samples that it was made of, which the caller must not change. */
  public short[] samples() {
    return samples;
  }

  /** Returns the one setting of its filter that matters to a baseline. */
  public int iirGain() {
    return filter.iirGain();
  }

  /** Returns the RMS of all buckets about their own means. */
  public double rms() {
    return rms;
  }

  /** Whether most bunches touch a rail of the ADC, so that nothing can be measured. */
  public boolean isClipping() {
    return clipping;
  }

  /**
   * Returns how many counts in the RAM one count at the pickup gives, in the middle of the band.
   */
  public double ramGain() {
    return filter.ramGain(Math.sqrt(settings.fsMin() * settings.fsMax()));
  }

  /** Whether any mode moves clearly more here than in another record of the same length. */
  public boolean exceeds(Baseline other, double powerFactor) {
    double noise = 2 * Series.median(other.modePower);
    return IntStream.range(0, Machine.BUNCHES)
        .anyMatch(mode -> modePower[mode] > powerFactor * other.modePower[mode] + noise);
  }

  /** Whether the fill that shows in this record has gone from a later one. */
  public boolean showsBeamLostIn(Baseline later) {
    return offsetScatter > VISIBLE_FILL && later.offsetScatter < offsetScatter / 4;
  }

  /**
   * Finds the frequency of the line that has risen most above this baseline.
   *
   * @param from the first turn of the record that may be used
   * @param until the turn at which the stretch to search ends
   * @param mode the only mode to look at, if it is known which one moves
   */
  public OptionalDouble findLine(short[] record, int from, int until, OptionalInt mode) {
    int end = Math.min(until, record.length / Machine.BUNCHES);
    ModeSpectra moving =
        new ModeSpectra(
            record, Math.max(Math.max(0, from), end - SEARCH_TURNS), end, weights, settings);
    double[][] power = moving.power(moving.turns());
    double[][] quiet = spectra.power(moving.turns());
    double[] floor = new double[quiet[0].length];
    Arrays.setAll(
        floor, bin -> Series.median(Arrays.stream(quiet).mapToDouble(bins -> bins[bin]).toArray()));
    // The baseline has few averages, so a bin that happens to be low must not make a line.
    double widestFloor = 1.5 * Arrays.stream(floor).max().orElseThrow();

    double best = LINE_OVER_BASELINE;
    OptionalDouble found = OptionalDouble.empty();
    for (int m = mode.orElse(0); m <= mode.orElse(Machine.BUNCHES - 1); m++) {
      double[] bins = power[m];
      for (int bin = 1; bin < bins.length - 1; bin++) {
        double level =
            Math.max(
                widestFloor,
                Math.max(quiet[m][bin], Math.max(quiet[m][bin - 1], quiet[m][bin + 1])));
        if (bins[bin] > best * level && bins[bin] >= bins[bin - 1] && bins[bin] >= bins[bin + 1]) {
          best = bins[bin] / level;
          found =
              OptionalDouble.of(
                  moving.hertz(bin + Series.peakOffset(bins[bin - 1], bins[bin], bins[bin + 1])));
        }
      }
    }
    return found;
  }

  /** Returns how far each bunch's power in a record lies above its power here, as a ratio. */
  public double[] bunchExcess(short[] record) {
    double[] quiet = new BunchStatistics(samples).rms();
    double[] moving = new BunchStatistics(record).rms();
    double floor = Math.max(0.25, Series.median(quiet));
    return IntStream.range(0, Machine.BUNCHES)
        .mapToDouble(b -> weights[b] * Math.pow(moving[b] / Math.max(floor, quiet[b]), 2))
        .toArray();
  }

  double revolutionHz() {
    return settings.revolutionHz();
  }

  /** Returns the envelopes of a record at a frequency, with the same bunches and scale as here. */
  Envelopes envelopes(short[] record, double hertz) {
    float[] scaled = weights.clone();
    for (int b = 0; b < scaled.length; b++) {
      scaled[b] /= (float) filter.ramGain(hertz);
    }
    return new Envelopes(record, hertz / settings.revolutionHz(), scaled);
  }

  /** Returns the envelopes of this record at a frequency. */
  Envelopes envelopes(double hertz) {
    return envelopes(samples, hertz);
  }

  private static double scatter(double[] values) {
    double mean = Arrays.stream(values).average().orElse(0);
    return Math.sqrt(
        Arrays.stream(values).map(value -> (value - mean) * (value - mean)).average().orElse(0));
  }
}
