package mbfb.ioc.feedback;

import static mbfb.driver.BoardType.ADC;
import static mbfb.ioc.feedback.SteppedCrate.BAND;
import static mbfb.ioc.feedback.SteppedCrate.F0;
import static mbfb.ioc.feedback.SteppedCrate.SILENT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import mbfb.driver.Firmware;
import mbfb.ioc.analysis.ExponentialFit;
import mbfb.ioc.analysis.FirDesign;
import mbfb.ioc.analysis.LoopFilter;
import mbfb.ioc.analysis.Series;
import mbfb.ioc.analysis.SweepRates;
import mbfb.sim.SimCrate;
import mbfb.sim.SimMachine;
import mbfb.sim.SimSetting;
import org.apache.commons.numbers.complex.Complex;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Sweeps all modes of seeded realistic rings and scans their FIR's phase, in simulated time, and
 * checks both against numpy. {@code -Dmbfb.rings=N} sets the number of rings, and {@code
 * -Dmbfb.firstSeed} the first.
 */
class RealisticStudiesTest {
  /** With this share of the preset's gain, the taps fit their range at any phase. */
  private static final double GAIN = 0.9;

  static IntStream seeds() {
    int first = Integer.getInteger("mbfb.firstSeed", 0);
    return IntStream.range(first, first + Integer.getInteger("mbfb.rings", 1));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void theRatesAndTheBestPhaseAreThoseThatNumpyComputes(int seed) throws Exception {
    Map<SimSetting, Double> ring = ring(seed);
    SimCrate sim = new SimCrate(ring);
    sim.load(ring);
    sim.step(20_000);
    try (SteppedCrate rig = SteppedCrate.repeatable(sim, SteppedCrate.NO_TAP)) {
      System.out.printf("Ring %d has a spread of %.0f%%%n", seed, ring.get(SimSetting.FS_SPREAD));
      // A bound is 2.5 uncertainties, so chance alone may take 1% of the modes a little past it.
      // The ring that CI runs is known to do better, and to leave a scan room.
      checkSweep(rig, ring, seed == 0 ? 1 : 480 / 100);
      checkPhaseScan(rig, ring.get(SimSetting.FS), seed == 0);
    }
  }

  /** Returns the realistic preset with one unstable and one stable impedance. */
  private static Map<SimSetting, Double> ring(int seed) {
    SplittableRandom random = new SplittableRandom(seed);
    Map<SimSetting, Double> ring = SimMachine.realistic();
    double mode = random.nextInt(10, 230);
    ring.put(SimSetting.MODE, mode);
    ring.put(SimSetting.GROWTH, random.nextDouble(100, 400));
    ring.put(SimSetting.MODE2, mode + random.nextInt(30, 240));
    ring.put(SimSetting.GROWTH2, random.nextDouble(-120, -30));
    ring.put(SimSetting.FS_SPREAD, (seed + 1) % 4 * 10 + random.nextDouble(10));
    ring.put(SimSetting.CURRENT_SPREAD, random.nextDouble(10, 40));
    ring.put(SimSetting.CYCLE_TIME, 20.0);
    return ring;
  }

  private static void checkSweep(SteppedCrate rig, Map<SimSetting, Double> ring, int mostWrong)
      throws Exception {
    ModeSweep.Result result = new ModeSweep(0, 479, 10, BAND).run(rig.crate, SILENT);
    System.out.println(result.summary());
    SweepRates rates = result.rates();
    double[] growth = rates.open(ExponentialFit::rate);
    double[] bounds = rates.open(ExponentialFit::errorBound);
    double[] expected = NumpyRing.growth(rig);

    assertThat(pastTheirBound("Growth", growth, bounds, expected, 240))
        .hasSizeLessThanOrEqualTo(mostWrong)
        .allMatch(mode -> Math.abs(growth[mode] - expected[mode]) < 2 * bounds[mode]);
    // Only mode 0 and its neighbours may drown in the RF noise.
    assertThat(Arrays.stream(growth).filter(Double::isNaN)).hasSizeLessThan(8);

    double[] damping = rates.closed(fit -> -fit.rate());
    double[] dampingBounds = rates.closed(ExponentialFit::errorBound);
    List<Integer> wrong =
        pastTheirBound("Damping", damping, dampingBounds, NumpyRing.damping(rig), 160);
    // numpy leaves out the unequal currents and the rounding of the kicks. With a wide spread, the
    // bunches are damped at such different rates that a mode has no single one.
    if (ring.get(SimSetting.FS_SPREAD) <= 25) {
      assertThat(wrong).hasSizeLessThan(480 / 20);
    }
    assertThat(IntStream.range(0, 480)).noneMatch(mode -> damping[mode] < -dampingBounds[mode]);

    int unstable = ring.get(SimSetting.MODE).intValue();
    assertThat(rates.strongest()).startsWith(unstable);
    assertThat(rates.openFit(unstable).orElseThrow().hertz())
        .isCloseTo(rig.sim.modeFrequency(), within(100.0));
    // A wider spread can hide a stable impedance within its bound.
    if (ring.get(SimSetting.FS_SPREAD) <= 20) {
      assertThat(rates.strongest().stream().limit(5))
          .contains(ring.get(SimSetting.MODE2).intValue());
    }
  }

  /**
   * Returns the modes that are off by more than both 10% and their bound. Fails if too few are
   * within 10%.
   */
  private static List<Integer> pastTheirBound(
      String what, double[] rates, double[] bounds, double[] expected, int fewestClose) {
    double[] errors = new double[rates.length];
    Arrays.setAll(errors, mode -> Math.abs(rates[mode] - expected[mode]));
    List<Integer> far =
        IntStream.range(0, rates.length)
            .filter(mode -> errors[mode] > 0.1 * Math.abs(expected[mode]))
            .boxed()
            .toList();
    List<Integer> wrong = far.stream().filter(mode -> errors[mode] > bounds[mode]).toList();
    long missing = Arrays.stream(errors).filter(Double::isNaN).count();
    long close = rates.length - missing - far.size();
    System.out.printf(
        "%s: %d modes within 10%%, %d past their bound, %d not measured; the median bound is %.0f/s%n",
        what, close, wrong.size(), missing, Series.median(bounds));
    assertThat(close)
        .as("%s: wide bounds must not hide a poor result", what)
        .isGreaterThanOrEqualTo(fewestClose);
    return wrong;
  }

  /**
   * Starts from a design that is 10 degrees off the preset's filter, as an operator's might be.
   *
   * @param hasRoom whether the loop has gain to spare, so that the scan must not turn back at once
   */
  private static void checkPhaseScan(SteppedCrate rig, double fs, boolean hasRoom)
      throws Exception {
    LoopFilter preset =
        LoopFilter.of(rig.crate.board(ADC).status().registers(), Firmware.DEFAULT, F0);
    Complex response = preset.fir(fs);
    FirDesign full = new FirDesign(fs, Math.toDegrees(response.arg()) + 10, 16, 100);
    double percent = 100 * GAIN * response.abs() / preset.withTaps(full.taps(F0)).fir(fs).abs();
    rig.crate.board(ADC).writeTaps(full.withPercent(percent).taps(F0)).join();
    List<String> found = rig.settings();

    Scan scan = new Scan(Scan.Kind.FIR_PHASE, 10, 6, 10, null, null, BAND);
    Scan.Result result = scan.run(rig.crate, SILENT);
    double best = NumpyRing.bestPhase(rig);
    System.out.printf("%s; numpy's best is %.0f%n", result.summary(), best);
    if (hasRoom || result.curve().points().size() > 2) {
      assertThat(result.curve().best().value()).isCloseTo(best, within(5.0));
    }
    assertThat(rig.settings()).isEqualTo(found);
  }
}
