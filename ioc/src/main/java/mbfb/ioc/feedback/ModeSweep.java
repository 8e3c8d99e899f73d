package mbfb.ioc.feedback;

import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import mbfb.driver.BoardException;
import mbfb.driver.BoardType;
import mbfb.driver.Machine;
import mbfb.driver.crate.Crate;
import mbfb.driver.recovery.BoardLease;
import mbfb.ioc.analysis.AnalysisSettings;
import mbfb.ioc.analysis.DrivenMode;
import mbfb.ioc.analysis.DrivenMode.Fits;
import mbfb.ioc.analysis.ExponentialFit;
import mbfb.ioc.analysis.Series;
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

  /**
   * Noise can make a barely stable mode seem to grow for a while. So a free growth stands without a
   * drive only if its error bound is below this share of it.
   */
  private static final double SURE = 0.2;

  /** The rates, and when the last of them was measured. */
  public record Result(Instant time, SweepRates rates, double revolutionHz, String summary) {}

  /** Puts everything back at the end, and fails unless the beam has come back too. */
  public Result run(Crate crate, Progress progress) throws IOException {
    try (BoardLease lease = crate.lease(NAME)) {
      LoopControl control = new LoopControl(crate, lease, settings, BoardType.values());
      Recorder recorder = Recorder.forClosedLoop(crate, control, limit, "SWEEP:LIMIT", progress);
      CombDriver driver = new CombDriver(recorder, progress);
      List<List<Integer>> combs = combs();
      List<DrivenMode> measured = new ArrayList<>();
      for (int i = 0; i < combs.size(); i++) {
        progress.report(
            10 + 85 * i / combs.size(), "measuring comb %d of %d".formatted(i + 1, combs.size()));
        measured.addAll(driver.measure(combs.get(i)));
      }
      Map<Integer, Fits> settled = new TreeMap<>(driver.unstable().fits());
      List<Integer> strongest = new SweepRates(measured, settled, first, last).strongest();
      for (int mode : strongest.subList(0, Math.min(MOST_SETTLED, strongest.size()))) {
        if (fitsNear(settled, mode).noneMatch(fit -> fit.errorBound() < SURE * fit.rate())) {
          progress.report(95, "measuring mode " + mode + " by itself");
          driver.measureSettled(mode).ifPresent(fits -> keepBetter(settled, mode, fits));
        }
      }
      progress.report(95, "checking that the beam is back");
      recorder.requireRest();
      SweepRates rates = new SweepRates(measured, settled, first, last);
      return new Result(Instant.now(), rates, settings.revolutionHz(), summary(rates));
    }
  }

  /** Computes the result again from the transients that a run of this sweep recorded. */
  public Result recompute(List<SavedTransient> transients) throws IOException {
    UnstableModes unstable = SavedTransient.unstable(transients);
    List<DrivenMode> measured = new ArrayList<>();
    Map<Integer, Fits> settled = new TreeMap<>(unstable.fits());
    for (SavedTransient saved : transients) {
      List<DrivenMode> comb = saved.isUsed() ? saved.comb(unstable) : List.of();
      if (comb.size() != 1) {
        measured.addAll(comb);
      } else if (comb.get(0).coherent().open().isPresent()) {
        keepBetter(settled, comb.get(0).mode(), comb.get(0).coherent());
      }
    }
    SweepRates rates = new SweepRates(measured, settled, first, last);
    return new Result(Instant.now(), rates, settings.revolutionHz(), "");
  }

  private static Stream<ExponentialFit> fitsNear(Map<Integer, Fits> settled, int mode) {
    return settled.entrySet().stream()
        .filter(known -> DrivenMode.distance(known.getKey(), mode) <= 1)
        .flatMap(known -> known.getValue().open().stream());
  }

  private static void keepBetter(Map<Integer, Fits> settled, int mode, Fits fits) {
    double bound = fits.open().orElseThrow().errorBound();
    if (fitsNear(settled, mode).allMatch(known -> bound < known.errorBound())) {
      settled.keySet().removeIf(known -> DrivenMode.distance(known, mode) <= 1);
      settled.put(mode, fits);
    }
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
