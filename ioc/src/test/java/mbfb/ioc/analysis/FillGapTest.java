package mbfb.ioc.analysis;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Random;
import java.util.function.IntToDoubleFunction;
import org.junit.jupiter.api.Test;

/** Fills that the simulator cannot make. In each, the RAM begins at the machine's bucket 380. */
class FillGapTest {
  private static final double F0 = 499.654e6 / 480;
  private static final int TURNS = 2048;
  private static final int HEAD = 100;

  private static double train(int b) {
    return b < 390 ? 1 : 0;
  }

  private static double ramp(int b) {
    return 0.2 * (b - 195);
  }

  /** The ADC's two clock edges have pedestals of their own, and a tenth of each signal spills. */
  private static FillGap find(
      IntToDoubleFunction current, IntToDoubleFunction phase, double mains) {
    Random random = new Random(1);
    short[] samples = new short[TURNS * 480];
    double before = 0;
    for (int i = 0; i < samples.length; i++) {
      int b = (i + 480 - HEAD) % 480;
      double common = mains * Math.sin(2 * Math.PI * 1500 / F0 * i / 480);
      double own = current.applyAsDouble(b) * (phase.applyAsDouble(b) + common);
      double pedestal = i % 2 == 0 ? 0.7 : -1.1;
      long sample = Math.round(0.9 * own + 0.1 * before + pedestal + random.nextDouble(-2, 2));
      samples[i] = (short) Math.max(-128, Math.min(127, sample));
      before = own;
    }
    return FillGap.atRest(new BunchSpectra(samples, F0), new BunchStatistics(samples), false);
  }

  @Test
  void phasesThatPassThroughZeroAreNoGap() {
    FillGap gap = find(FillGapTest::train, FillGapTest::ramp, 0);
    assertThat(gap.head()).isEqualTo(HEAD);
    assertThat(gap.length()).isBetween(89, 90);
  }

  @Test
  void aTrainOfEqualPhasesIsNotTakenForTheGap() {
    assertThat(find(FillGapTest::train, b -> 12, 0).head()).isEqualTo(HEAD);
  }

  @Test
  void aCamshaftAndAMissingBunchDoNotSplitTheFill() {
    IntToDoubleFunction fill = b -> b == 460 ? 4 : b == 50 ? 0 : train(b);
    assertThat(find(fill, FillGapTest::ramp, 0).head()).isEqualTo(HEAD);
    assertThat(find(fill, b -> 0, 2).head()).isEqualTo(HEAD);
  }

  @Test
  void aHeadWithNoSteadyPhaseShowsOnlyByItsMotion() {
    for (double slope : new double[] {0.05, 0.3, 1.5}) {
      IntToDoubleFunction phase = b -> Math.min(60, slope * b);
      assertThat(find(FillGapTest::train, phase, 0).isKnown()).as("slope %s", slope).isFalse();
      assertThat(find(FillGapTest::train, phase, 2).head()).isEqualTo(HEAD);
    }
  }

  @Test
  void bunchesAtARailAreNotEmpty() {
    assertThat(find(FillGapTest::train, b -> b < 30 ? -200 : 0, 2).head()).isEqualTo(HEAD);
  }

  @Test
  void theLongerOfTwoGapsCountsAndEqualOnesAreRefused() {
    IntToDoubleFunction equal = b -> b % 240 < 190 ? 1 : 0;
    IntToDoubleFunction unequal = b -> b >= 100 && b < 130 ? 0 : train(b);
    for (double mains : new double[] {0, 2}) {
      assertThat(find(equal, FillGapTest::ramp, mains).doubt()).startsWith("two gaps are alike");
      assertThat(find(unequal, FillGapTest::ramp, mains).head()).isEqualTo(HEAD);
    }
  }

  @Test
  void anEvenFillAndNoBeamAreRefused() {
    assertThat(find(b -> 1, b -> 0, 2).doubt()).isEqualTo(FillGap.NO_GAP);
    assertThat(find(b -> 1, b -> 8 * Math.sin(Math.PI * b / 480), 0).isKnown()).isFalse();
    assertThat(find(b -> 0, FillGapTest::ramp, 2).doubt()).isEqualTo(FillGap.NO_GAP);
  }
}
