package mbfb.ioc.feedback;

import java.io.IOException;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import mbfb.driver.BoardException;
import mbfb.driver.BoardType;
import mbfb.driver.Machine;
import mbfb.driver.crate.Crate;
import mbfb.driver.recovery.BoardLease;
import mbfb.ioc.analysis.AnalysisSettings;
import mbfb.ioc.analysis.ExponentialFit;
import mbfb.ioc.analysis.Series;
import mbfb.ioc.analysis.SweepFits;
import mbfb.ioc.analysis.SweepRates;
import mbfb.ioc.analysis.UnstableModes;

/**
 * Measures the rates of every mode in a range, by driving the modes in combs and watching each comb
 * ring with the loop open and then closed.
 *
 * @param first the first mode
 * @param last the last mode; if it is below the first, the range runs on through 479 to 0
 * @param limit the beam's RMS, in counts, that is not to be exceeded
 */
public record ModeSweep(int first, int last, double limit, AnalysisSettings settings) {
  public static final String NAME = "a sweep";

  /** Modes this far apart hardly leak into each other, even while their patterns twist. */
  private static final int SPACING = 30;

  /** The analysis relies on the median of a comb, so a short one gets more teeth past the range. */
  private static final int FEWEST_TEETH = 5;

  /** This many of the strongest modes are measured again, by themselves and for longer. */
  private static final int MOST_SETTLED = 5;

  /** The rates, and when the last of them was measured. */
  public record Result(Instant time, SweepRates rates, double revolutionHz, String summary) {}

  /** Puts everything back at the end, and fails unless the beam has come back too. */
  public Result run(Crate crate, Progress progress) throws IOException {
    try (BoardLease lease = crate.lease(NAME)) {
      LoopControl control = new LoopControl(crate, lease, settings, BoardType.values());
      Recorder recorder = Recorder.forClosedLoop(crate, control, limit, "SWEEP:LIMIT", progress);
      CombDriver driver = new CombDriver(recorder, progress);
      List<List<Integer>> combs = combs();
      SweepFits fits = new SweepFits(driver.unstable().fits());
      for (int i = 0; i < combs.size(); i++) {
        progress.report(
            10 + 85 * i / combs.size(), "measuring comb %d of %d".formatted(i + 1, combs.size()));
        fits.add(driver.measure(combs.get(i)));
      }

      for (int mode : fits.rates(first, last).strongest().stream().limit(MOST_SETTLED).toList()) {
        if (!fits.surelyGrows(mode)) {
          progress.report(95, "measuring mode " + mode + " by itself");
          fits.add(driver.measureSettled(mode));
        }
      }
      progress.report(95, "checking that the beam is back");
      recorder.requireRest();
      SweepRates rates = fits.rates(first, last);
      return new Result(Instant.now(), rates, settings.revolutionHz(), summary(rates));
    }
  }

  /** Computes the result again from the transients that a run of this sweep recorded. */
  public Result recompute(List<SavedTransient> transients) throws IOException {
    UnstableModes unstable = SavedTransient.unstable(transients);
    SweepFits fits = new SweepFits(unstable.fits());
    for (SavedTransient saved : transients) {
      if (saved.isUsed()) {
        fits.add(saved.comb(unstable));
      }
    }
    return new Result(Instant.now(), fits.rates(first, last), settings.revolutionHz(), "");
  }

  private int size() {
    return Math.floorMod(last - first, Machine.BUNCHES) + 1;
  }

  private List<List<Integer>> combs() {
    return IntStream.range(0, Math.min(SPACING, size()))
        .mapToObj(
            offset ->
                IntStream.iterate(
                        offset,
                        index -> index < Math.max(size(), FEWEST_TEETH * SPACING),
                        index -> index + SPACING)
                    .mapToObj(index -> (first + index) % Machine.BUNCHES)
                    .toList())
        .toList();
  }

  private String summary(SweepRates rates) throws BoardException {
    double[] growth = known(rates.open(ExponentialFit::rate));
    double[] damping = known(rates.closed(fit -> -fit.rate()));
    if (growth.length == 0) {
      throw new BoardException("the drive lifted no mode out of the noise");
    }
    StringBuilder text =
        new StringBuilder("measured %d of %d modes".formatted(growth.length, size()));
    rates.strongest().stream()
        .findFirst()
        .ifPresent(
            mode ->
                text.append(
                    String.format(
                        Locale.ROOT,
                        "; the strongest is %d with a growth of %s",
                        mode,
                        rates.openFit(mode).orElseThrow().rateWithBound())));
    text.append(String.format(Locale.ROOT, "; the median growth is %.0f/s", Series.median(growth)));
    if (damping.length > 0) {
      text.append(String.format(Locale.ROOT, " and damping %.0f/s", Series.median(damping)));
    }
    return text.toString();
  }

  private static double[] known(double[] figures) {
    return Arrays.stream(figures).filter(Double::isFinite).toArray();
  }
}
