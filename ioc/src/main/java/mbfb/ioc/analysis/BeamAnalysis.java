package mbfb.ioc.analysis;

import com.google.errorprone.annotations.FormatMethod;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import mbfb.ioc.analysis.BeamSpectrum.Line;

/**
 * What one capture of the ADC says about the beam, in counts at the pickup, and what it leaves in
 * doubt. A result with no doubt is meant to be true. The constructor does all the work, and any
 * thread may then read the results.
 */
public final class BeamAnalysis {
  /** Why a beam that {@link #isQuiet} has no fs and no strongest mode. */
  public static final String QUIET = "the beam is too quiet to tell";

  private static final String UNSTEADY = "the motion is not steady";
  private static final String SHORT = "the capture is too short";

  /** A line whose amplitude changes by this factor towards the newest turns is not steady. */
  private static final double STEADY = 1.3;

  /** The newest quarter, eighth and sixteenth of a capture are searched for a growing line. */
  private static final int SHORTEST_PART = 16;

  /** A line needs this many periods in the capture to be clear of slow drifts. */
  private static final int MIN_PERIODS = 6;

  /** A line whose RMS width is more than this share of its frequency has no single fs. */
  private static final double MAX_WIDTH = 0.03;

  /** A second line could be fs if it has this share of the first one's amplitude. */
  private static final double RIVAL = 0.5;

  /** Rounding adds about half a count to the RAM's RMS, which matters below this many counts. */
  private static final double COARSE_RMS = 1.5;

  private final BeamSpectrum whole;

  /** The spectrum that fs and the modes come from: a newer part, if the motion grows. */
  private final BeamSpectrum source;

  private final double gain;
  private final String spectrumDoubt;
  private final String modesDoubt;
  private final Estimate fs;
  private final Estimate topMode;
  private final Estimate rms;
  private final Estimate peak;

  /** Analyses a capture of at least {@link BeamSpectrum#MIN_TURNS} turns from a RAM not blank. */
  public BeamAnalysis(
      short[] samples, BunchStatistics statistics, AnalysisSettings settings, RamScale scale) {
    Set<Integer> excluded = settings.excludedBunches();
    int turns = Integer.highestOneBit(statistics.turns());
    whole = new BeamSpectrum(samples, turns, settings, scale);
    BeamSpectrum strongest = whole;
    boolean steady = true;
    for (int part = firstPart(turns);
        part >= Math.max(turns / SHORTEST_PART, BeamSpectrum.MIN_TURNS);
        part /= 2) {
      BeamSpectrum newest = new BeamSpectrum(samples, part, settings, scale);
      if (grows(newest)) {
        steady = false;
        strongest = amplitude(newest) > amplitude(strongest) ? newest : strongest;
      }
      steady &= part < firstPart(turns) || !decays(newest);
    }
    source = strongest;
    Optional<Line> line = source.mainLine();
    gain = line.map(found -> scale.at(found.hertz())).orElse(scale.nominal());

    double largest = statistics.peak(excluded) / gain;
    String clipped = clipping(statistics.clipping(excluded), largest, scale);
    String burst = Bursts.found(samples, excluded) ? UNSTEADY : "";
    String unsteady = steady ? burst : UNSTEADY;
    double ramRms = statistics.totalRms(excluded);
    String coarse =
        gain < 0.5 && ramRms < COARSE_RMS ? "too small to see at this ADC:IIR_GAIN" : "";
    rms = new Estimate(ramRms / gain, first(clipped, coarse, burst));
    peak = new Estimate(largest, first(clipped, coarse));
    spectrumDoubt = first(clipped, coarse, unsteady);

    if (line.isEmpty()) {
      String hidden = first(clipped, lineOutsideBand(0), unsteady, tooShortForBand(settings));
      modesDoubt = first(hidden, coarse);
      fs = Estimate.unknown(first(hidden, QUIET));
      topMode = fs;
      return;
    }
    Line main = line.get();
    String lineDoubt =
        first(unsteady, tooShort(main, settings), lineOutsideBand(main.amplitude()), rival(main));
    fs = new Estimate(main.hertz(), first(lineDoubt, broad(main)));
    String modeDoubt = first(clipped, lineDoubt, atEdge(main, settings));
    modesDoubt = first(modeDoubt, coarse);
    OptionalInt top = source.topMode();
    topMode =
        top.isPresent()
            ? new Estimate(top.getAsInt(), modeDoubt)
            : Estimate.unknown("no mode stands out");
  }

  /** Whether the capture shows that nothing in the band moves above the noise. */
  public boolean isQuiet() {
    return fs.doubt().equals(QUIET);
  }

  public Estimate fs() {
    return fs;
  }

  public Estimate topMode() {
    return topMode;
  }

  public Estimate rms() {
    return rms;
  }

  public Estimate peak() {
    return peak;
  }

  /** The RAM's counts for one count at the pickup, at the frequency of this motion. */
  public double ramGain() {
    return gain;
  }

  /** See {@link BeamSpectrum#modes}. */
  public double[] modes() {
    return source.modes();
  }

  /** Why the modes' amplitudes may be wrong; empty if there is no such reason. */
  public String modesDoubt() {
    return modesDoubt;
  }

  /** The spectrum of the whole capture. */
  public BeamSpectrum spectrum() {
    return whole;
  }

  public String spectrumDoubt() {
    return spectrumDoubt;
  }

  /** Describes the motion and the doubts about it in one line. */
  public String summary() {
    if (!fs.isKnown()) {
      return isQuiet() ? "quiet" : fs.doubt();
    }
    String motion =
        topMode.isKnown()
            ? format(
                "mode %.0f at %.0f Hz, %.1f counts",
                topMode.value(), fs.value(), modes()[(int) topMode.value()])
            : format("motion at %.0f Hz", fs.value());
    return Stream.of(motion, fs.doubt(), topMode.doubt(), modesDoubt)
        .filter(words -> !words.isEmpty())
        .distinct()
        .collect(Collectors.joining("; "));
  }

  /** Returns the newest quarter of the turns, or their half if a quarter cannot show the line. */
  private int firstPart(int turns) {
    boolean slow =
        whole.fs().orElse(Double.POSITIVE_INFINITY)
            < 4 * (BeamSpectrum.LOWEST_BIN + 1) * whole.binHz();
    return turns / (slow ? 2 : 4);
  }

  private boolean grows(BeamSpectrum newest) {
    return newest.mainLine().filter(line -> change(newest, line) > STEADY).isPresent();
  }

  private boolean decays(BeamSpectrum newest) {
    return whole.mainLine().filter(line -> change(newest, line) < 1 / STEADY).isPresent();
  }

  /** Compares the newest turns with all, over the frequencies that the line fills in the former. */
  private double change(BeamSpectrum newest, Line line) {
    double centre = Math.round(line.hertz() / newest.binHz()) * newest.binHz();
    double low = centre - 1.5 * newest.binHz();
    double high = centre + 1.5 * newest.binHz();
    return newest.amplitudeBetween(low, high) / whole.amplitudeBetween(low, high);
  }

  private static double amplitude(BeamSpectrum spectrum) {
    return spectrum.mainLine().map(Line::amplitude).orElse(0.0);
  }

  /** After the IIR, the ADC's own clipping shows only as an amplitude near its full range. */
  private static String clipping(double percent, double largest, RamScale scale) {
    if (percent >= BunchStatistics.CLIPPING_PERCENT) {
      return format("%.1f%% of the samples clip", percent);
    }
    return scale.afterIir() && largest > 0.9 * Byte.MAX_VALUE ? "the ADC may clip" : "";
  }

  /**
   * Looks for motion that the band hides. Mains lines and spurs move all bunches alike, so a line
   * of any other mode is the beam's own.
   */
  private String lineOutsideBand(double above) {
    return whole.lines().stream()
        .filter(line -> !whole.isInBand(line) && line.mode() != 0 && line.amplitude() > above)
        .max(Comparator.comparingDouble(Line::amplitude))
        .map(line -> format("a line at %.0f Hz is outside the band", line.hertz()))
        .orElse("");
  }

  private String rival(Line main) {
    return source.lines().stream()
        .filter(other -> !other.equals(main) && couldBeFs(other, main))
        .max(Comparator.comparingDouble(Line::amplitude))
        .map(other -> format("fs could also be %.0f Hz", other.hertz()))
        .orElse("");
  }

  private boolean couldBeFs(Line other, Line main) {
    if (!source.isInBand(other) && other.mode() == 0) {
      return false;
    }
    if (isDouble(main.hertz(), other.hertz())) {
      return true; // The main line may be the quadrupole motion that goes with the other.
    }
    if (main.mode() == 0 && other.mode() != 0) {
      return true; // The main line may be driven from outside.
    }
    return other.amplitude() >= RIVAL * main.amplitude() && !isDouble(other.hertz(), main.hertz());
  }

  private static boolean isDouble(double hertz, double fundamental) {
    return Math.abs(hertz / (2 * fundamental) - 1) < 0.05;
  }

  private static String broad(Line main) {
    return main.widthHz() > MAX_WIDTH * main.hertz()
        ? format("fs is spread by %.0f Hz RMS", main.widthHz())
        : "";
  }

  private String tooShortForBand(AnalysisSettings settings) {
    return BeamSpectrum.LOWEST_BIN * whole.binHz() > settings.fsMin() ? SHORT : "";
  }

  /** A short capture cannot tell whether strong motion in its lowest bins lies in the band. */
  private String tooShort(Line main, AnalysisSettings settings) {
    double unresolved = whole.amplitudeBetween(0, BeamSpectrum.LOWEST_BIN * whole.binHz());
    if (main.hertz() < MIN_PERIODS * whole.binHz()) {
      return SHORT;
    }
    return unresolved > RIVAL * main.amplitude() ? tooShortForBand(settings) : "";
  }

  private String atEdge(Line main, AnalysisSettings settings) {
    double room = Math.min(main.hertz() - settings.fsMin(), settings.fsMax() - main.hertz());
    return room < 2 * (source.binHz() + main.widthHz())
        ? "the line is at the edge of the band"
        : "";
  }

  private static String first(String... doubts) {
    return Arrays.stream(doubts).filter(doubt -> !doubt.isEmpty()).findFirst().orElse("");
  }

  @FormatMethod
  private static String format(String pattern, Object... values) {
    return String.format(Locale.ROOT, pattern, values);
  }
}
