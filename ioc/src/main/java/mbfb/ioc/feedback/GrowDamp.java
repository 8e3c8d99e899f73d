package mbfb.ioc.feedback;

import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalInt;
import mbfb.driver.BoardException;
import mbfb.driver.BoardType;
import mbfb.driver.crate.Crate;
import mbfb.driver.recovery.BoardLease;
import mbfb.ioc.analysis.AnalysisSettings;
import mbfb.ioc.analysis.ExponentialFit;
import org.jspecify.annotations.Nullable;

/**
 * Opens a closed loop, lets the unstable modes grow, closes it again and fits the rates. It works
 * up to the wanted length through a {@link GrowthSurvey}, and stops short where that is not safe.
 *
 * @param openTurns for how long to open the loop
 * @param maxOpenTurns for how long it may stay open while no mode has come out of the noise
 * @param closedTurns how much of the damping to record
 * @param limit the beam's RMS, in counts, that is not to be exceeded
 * @param drive what to play first, for a mode that does not grow by itself, or null for nothing
 */
public record GrowDamp(
    int openTurns,
    int maxOpenTurns,
    int closedTurns,
    double limit,
    @Nullable Excitation drive,
    AnalysisSettings settings) {
  public static final String NAME = "a grow/damp";

  /**
   * The loop stays open until the bunches should reach this many counts. Half of it is accepted.
   */
  private static final double CLEAR_AMPLITUDE = 5;

  /**
   * A transient that had to be short is repeated up to this often, since each improves the
   * forecast.
   */
  private static final int REPEATS = 6;

  /** A measurement and its summary in words. */
  public record Result(ModeRates measured, String summary) {}

  /** Puts everything back at the end, and fails unless the beam has come back too. */
  public Result run(Crate crate, Progress progress) throws IOException {
    try (BoardLease lease = crate.lease(NAME)) {
      BoardType[] rams = drive == null ? new BoardType[] {BoardType.ADC} : BoardType.values();
      LoopControl control = new LoopControl(crate, lease, settings, rams);
      Recorder recorder = Recorder.forClosedLoop(crate, control, limit, "GD:LIMIT", progress);
      Transient measured =
          drive == null ? grow(recorder, progress) : driven(recorder, drive, progress);
      recorder.publish(measured.capture());
      progress.report(90, "checking that the beam is back");
      recorder.requireRest();
      ModeRates rates = measured.rates().orElseThrow(() -> noRates(measured));
      Optional<ExponentialFit> undamped = rates.closed().filter(fit -> fit.rate() >= 0);
      if (undamped.isPresent()) {
        throw new BoardException(
            String.format(
                Locale.ROOT,
                "the closed loop does not damp mode %d: it grows at %.0f/s",
                rates.mode(),
                undamped.get().rate()));
      }
      return new Result(rates, summary(rates));
    }
  }

  private Transient grow(Recorder recorder, Progress progress) throws IOException {
    GrowthSurvey survey = new GrowthSurvey(recorder, closedTurns, progress, 30);
    Transient best = survey.last();
    int longest = Math.max(openTurns, maxOpenTurns);
    for (int repeats = 0; ; ) {
      boolean longer = survey.lengthenTowards(wantedTurns(survey));
      if (!longer) {
        double again =
            Math.min(longest, Math.max((double) survey.plannedTurns(), wantedTurns(survey)));
        if (isReliable(best)
            || survey.plannedTurns() >= longest
            || repeats++ == REPEATS
            || !survey.repeat(again)) {
          return best;
        }
      }
      // A vague fit that a longer transient does not bear out was noise.
      boolean refuted = longer && best.rates().filter(rates -> rates.open().hasSign()).isEmpty();
      if (refuted || isReliable(survey.last()) || uncertainty(survey.last()) <= uncertainty(best)) {
        best = survey.last();
      }
    }
  }

  /** Returns the operator's length, or more while no mode has come far enough out of the noise. */
  private double wantedTurns(GrowthSurvey survey) {
    if (survey
        .last()
        .rates()
        .filter(rates -> rates.bunchAmplitude() >= CLEAR_AMPLITUDE / 2 && rates.open().isReliable())
        .isPresent()) {
      return openTurns;
    }
    double clear =
        Math.max(1.2 * survey.plannedTurns(), survey.forecast().turnsToReach(CLEAR_AMPLITUDE));
    return Math.max(openTurns, Math.min(maxOpenTurns, clear));
  }

  private Transient driven(Recorder recorder, Excitation excitation, Progress progress)
      throws IOException {
    Recording longest = excitation.plan(recorder, openTurns, progress).lengthen(progress, 50);
    progress.report(70, "measuring");
    List<Segment> segments =
        List.of(
            new Segment(
                LoopMode.DRIVE, Math.min(longest.plannedTurns(), longest.fromLast(0).turns())),
            new Segment(LoopMode.OPEN, openTurns),
            new Segment(LoopMode.CLOSED, closedTurns));
    return recorder.measure(
        segments, excitation.kicks(excitation.amplitude()), OptionalInt.of(excitation.number()));
  }

  private static boolean isReliable(Transient measured) {
    return measured.rates().filter(ModeRates::isReliable).isPresent();
  }

  private static double uncertainty(Transient measured) {
    return measured
        .rates()
        .map(
            rates ->
                rates.open().relativeUncertainty()
                    + rates.closed().map(ExponentialFit::relativeUncertainty).orElse(1.0))
        .orElse(Double.POSITIVE_INFINITY);
  }

  private BoardException noRates(Transient measured) {
    if (drive != null) {
      return new BoardException(
          "the drive lifted no mode out of the noise: check EXCITE:FREQ and EXCITE:AMPLITUDE");
    }
    if (measured.openTurns() < Math.max(openTurns, maxOpenTurns)) {
      return new BoardException(
          "no mode could be fitted in the %d turns for which the loop can safely be open: raise GD:LIMIT or the loop's gain"
              .formatted(measured.openTurns()));
    }
    return new BoardException(
        "no mode grew out of the noise in %d turns: raise GD:MAX_TURNS, or for a stable mode use GD:DRIVE"
            .formatted(measured.openTurns()));
  }

  private String summary(ModeRates rates) {
    String ending = "";
    if (rates.openTurns() < openTurns) {
      ending = ", closed early at the limit";
    } else if (drive == null && rates.openTurns() > 1.15 * openTurns) {
      ending = ", prolonged to let the mode out of the noise";
    }
    return String.format(
        Locale.ROOT,
        "mode %d: growth %.0f/s, damping %s; open for %d turns%s",
        rates.mode(),
        rates.open().rate(),
        rates
            .closed()
            .map(fit -> String.format(Locale.ROOT, "%.0f/s", -fit.rate()))
            .orElse("not fitted"),
        rates.openTurns(),
        ending);
  }
}
