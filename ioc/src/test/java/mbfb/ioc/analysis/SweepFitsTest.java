package mbfb.ioc.analysis;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import mbfb.ioc.analysis.DrivenMode.Fits;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** How a sweep chooses between a mode's free growth and its answer to a drive. */
class SweepFitsTest {
  private static Fits fits(double rate, double bound) {
    ExponentialFit open = new ExponentialFit(rate, bound / 2.5, 2500, 0, 2e-3, 1, 0.99, 0);
    return new Fits(Optional.of(open), Optional.empty());
  }

  /** Returns a mode whose pattern twists, so that a comb cannot measure an impedance in it. */
  private static DrivenMode driven(int mode, Fits fits) {
    return new DrivenMode(mode, fits, fits, Double.NaN, 1);
  }

  /** Returns a sweep in which a mode has grown with no drive, and a comb has shown nothing. */
  private static SweepFits afterFreeGrowth(int mode, double rate, double bound) {
    SweepFits sweep = new SweepFits(Map.of(mode, fits(rate, bound)));
    sweep.add(
        IntStream.of(100, 101, 130, 160, 190).mapToObj(m -> driven(m, fits(-222, 30))).toList());
    return sweep;
  }

  @Test
  void aFreeGrowthStandsOnlyIfItsBoundIsBelowAFifthOfIt() {
    assertThat(afterFreeGrowth(100, 300, 55).surelyGrows(100)).isTrue();
    assertThat(afterFreeGrowth(100, 300, 65).surelyGrows(100)).isFalse();
    assertThat(afterFreeGrowth(101, 300, 55).surelyGrows(100)).as("a neighbour's").isTrue();
    assertThat(afterFreeGrowth(102, 300, 55).surelyGrows(100)).isFalse();
  }

  @ParameterizedTest
  @CsvSource({"100, 55, -49", "101, 55, -49", "100, 130, 247"})
  void theNarrowerBoundWins(int grewIn, double boundOfDrive, double expected) {
    SweepFits sweep = afterFreeGrowth(grewIn, 247, 126);
    sweep.add(List.of(driven(100, fits(-49, boundOfDrive))));
    SweepRates rates = sweep.rates(0, 479);
    assertThat(rates.openFit(100).orElseThrow().rate()).isEqualTo(expected);
    assertThat(rates.openFit(101).orElseThrow().rate()).isEqualTo(-222);
  }

  @Test
  void aDriveThatGaveNoFitChangesNothing() {
    SweepFits sweep = afterFreeGrowth(100, 247, 126);
    sweep.add(List.of(driven(100, new Fits(Optional.empty(), Optional.empty()))));
    assertThat(sweep.rates(0, 479).openFit(100).orElseThrow().rate()).isEqualTo(247);
  }
}
