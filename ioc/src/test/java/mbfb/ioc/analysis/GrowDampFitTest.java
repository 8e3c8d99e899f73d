package mbfb.ioc.analysis;

import static mbfb.ioc.analysis.Signals.F0;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.OptionalInt;
import java.util.function.DoubleUnaryOperator;
import java.util.function.UnaryOperator;
import mbfb.driver.Firmware;
import org.junit.jupiter.api.Test;

class GrowDampFitTest {
  private static final int TURNS = 6000;
  private static final int CLOSE = 3500;
  private static final GrowDampFit.Timing TIMING = new GrowDampFit.Timing(0, CLOSE, CLOSE);

  private static final LoopFilter NO_FILTER =
      new LoopFilter(new int[16], 0, 0, 0, Firmware.DEFAULT, F0);
  private static final Baseline QUIET = baseline(new Signals(Baseline.TURNS).sampled());

  private static Baseline baseline(short[] samples) {
    return new Baseline(samples, new AnalysisSettings(F0), NO_FILTER);
  }

  private static DoubleUnaryOperator peaked(double peak, double growth, double damping) {
    return t -> peak * Math.exp((t < CLOSE / F0 ? growth : -damping) * (t - CLOSE / F0));
  }

  @Test
  void fitsEachModeByItselfThoughFsIsKnownOnlyRoughly() {
    short[] samples =
        new Signals(TURNS)
            .line(400, 5000, peaked(12, 900, 1500))
            .line(80, 5030, peaked(3, 250, 2200))
            .sampled();
    GrowDampFit fit = new GrowDampFit(samples, 5100, QUIET, TIMING, 100, 100);

    assertThat(fit.risenModes()).startsWith(400);
    assertThat(fit.open(400).orElseThrow().rate()).isCloseTo(900, withinPercentage(0.5));
    assertThat(fit.open(400).orElseThrow().hertz()).isCloseTo(5000, within(1.0));
    assertThat(fit.closed(400).orElseThrow().rate()).isCloseTo(-1500, withinPercentage(0.5));
    assertThat(fit.open(80).orElseThrow().rate()).isCloseTo(250, withinPercentage(3));
    assertThat(fit.open(80).orElseThrow().hertz()).isCloseTo(5030, within(2.0));
    assertThat(fit.closed(80).orElseThrow().rate()).isCloseTo(-2200, withinPercentage(3));
    assertThat(fit.open(200)).isEmpty();

    double expected = 12 * Math.exp(900 * fit.times()[50]);
    assertThat(fit.envelope(400)[50]).isCloseTo(expected, withinPercentage(2));
    assertThat(fit.fitted(400)[50]).isCloseTo(expected, withinPercentage(2));
    assertThat(fit.fitted(400)[CLOSE / 32]).isNaN();
  }

  @Test
  void leavesOutWhatIsSaturatedAndGradesAFitThatDoesNot() {
    DoubleUnaryOperator free = peaked(100, 1500, 2000);
    short[] samples =
        new Signals(TURNS).line(33, 6400, t -> Math.min(20, free.applyAsDouble(t))).sampled();

    GrowDampFit linear = new GrowDampFit(samples, 6400, QUIET, TIMING, 20, 20);
    assertThat(linear.open(33).orElseThrow().rate()).isCloseTo(1500, withinPercentage(1));
    assertThat(linear.closed(33).orElseThrow().rate()).isCloseTo(-2000, withinPercentage(1));
    assertThat(linear.open(33).orElseThrow().quality()).isGreaterThan(0.999);
    assertThat(
            new GrowDampFit(samples, 6400, QUIET, TIMING, 100, 100)
                .open(33)
                .orElseThrow()
                .quality())
        .isLessThan(0.9);
  }

  @Test
  void twoModesSaturateTogetherThoughEachIsWithinRange() {
    DoubleUnaryOperator free = peaked(100, 1500, 2000);
    DoubleUnaryOperator halfOfTheRange = t -> Math.min(10, free.applyAsDouble(t));
    short[] samples =
        new Signals(TURNS).line(33, 6400, halfOfTheRange).line(400, 6400, halfOfTheRange).sampled();

    GrowDampFit fit = new GrowDampFit(samples, 6400, QUIET, TIMING, 20, 20);
    assertThat(fit.closed(33).orElseThrow().rate()).isCloseTo(-2000, withinPercentage(2));
    assertThat(fit.closed(400).orElseThrow().rate()).isCloseTo(-2000, withinPercentage(2));
  }

  @Test
  void whatAStrongModeLeaksThroughTheGapHasNoRatesButASecondModeHas() {
    short[] samples =
        new Signals(TURNS)
            .line(137, 6400, peaked(12, 900, 1500))
            .line(170, 6400, peaked(3, 300, 2000))
            .sampled();
    short[] noise = new Signals(TURNS).sampled();
    for (int i = 0; i < samples.length; i++) {
      samples[i] = i % 480 < 390 ? samples[i] : noise[i];
    }
    GrowDampFit fit = new GrowDampFit(samples, 6400, QUIET, TIMING, 100, 100);
    assertThat(fit.peaks()[138]).isGreaterThan(1);
    assertThat(fit.risenModes())
        .startsWith(137)
        .contains(170)
        .doesNotContain(135, 136, 138, 139, 300);
    assertThat(fit.bunchFactor(137)).isCloseTo(480 / 390.0, withinPercentage(3));
  }

  @Test
  void aSmallGrowingModeIsFoundBesideMainsLinesAndADrivenModeZero() {
    UnaryOperator<Signals> disturbed =
        beam -> beam.line(0, 50, t -> 4).line(0, 600, t -> 3).line(0, 2600, t -> 2);
    Baseline baseline = baseline(disturbed.apply(new Signals(Baseline.TURNS)).sampled());
    short[] samples =
        disturbed.apply(new Signals(TURNS)).line(137, 2500, peaked(0.5, 700, 900)).sampled();

    double fs = baseline.findLine(samples, 0, CLOSE + 768, OptionalInt.empty()).orElseThrow();
    GrowDampFit fit = new GrowDampFit(samples, fs, baseline, TIMING, 100, 100);
    assertThat(fs).isCloseTo(2500, withinPercentage(2));
    assertThat(fit.risenModes()).containsExactly(137);
    assertThat(fit.open(137).orElseThrow().rate()).isCloseTo(700, withinPercentage(3));
  }

  @Test
  void noiseHasNoModeAndNoRates() {
    GrowDampFit fit = new GrowDampFit(new Signals(TURNS).sampled(), 6400, QUIET, TIMING, 20, 20);
    assertThat(fit.risenModes()).isEmpty();
    for (int mode = 0; mode < 480; mode++) {
      assertThat(fit.open(mode)).isEmpty();
    }
  }
}
