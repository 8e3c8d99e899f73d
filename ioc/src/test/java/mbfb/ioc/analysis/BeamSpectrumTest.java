package mbfb.ioc.analysis;

import static mbfb.ioc.analysis.Signals.F0;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BeamSpectrumTest {
  private static BeamSpectrum spectrum(short[] samples) {
    int turns = Integer.highestOneBit(samples.length / 480);
    return new BeamSpectrum(
        samples, turns, new AnalysisSettings(F0, 100, 32_000, Set.of()), RamScale.RAW);
  }

  @ParameterizedTest
  @CsvSource({"0, 6400, 2100", "240, 9871, 1024", "479, 2000, 4096", "300, 25000, 300"})
  void findsALineAndNotItsMirrorImage(int mode, double fs, int turns) {
    BeamSpectrum spectrum = spectrum(new Signals(turns).line(mode, fs, t -> 30).sampled());
    assertThat(spectrum.fs().orElseThrow()).isCloseTo(fs, withinPercentage(0.1));
    assertThat(spectrum.topMode()).hasValue(mode);
    assertThat(spectrum.modes()[mode]).isCloseTo(30, withinPercentage(0.5));
    assertThat(spectrum.modes()[mode % 240 == 0 ? 1 : 480 - mode]).isLessThan(0.1);
  }

  @Test
  void aToneOnABinHasItsAmplitudeAndWeakModesShowBesideIt() {
    double fs = 13 * F0 / 2048;
    short[] samples = new Signals(2048).line(7, fs, t -> 50).line(8, fs, t -> 0.5).sampled();
    BeamSpectrum spectrum = spectrum(samples);
    assertThat(spectrum.frequencies()[13]).isCloseTo(fs, within(1e-6));
    assertThat(spectrum.amplitudes()[13]).isCloseTo(50, within(0.05));
    assertThat(spectrum.amplitudes()[0]).as("the offsets are removed").isLessThan(0.1);
    assertThat(spectrum.modes()[8]).isCloseTo(0.5, within(0.02));
    assertThat(spectrum.modes()[6]).as("only with the arrival times corrected").isLessThan(0.05);
  }

  @ParameterizedTest
  @CsvSource({"64", "100", "2048"})
  void noiseAndSilenceGiveNoNumbers(int turns) {
    for (short[] samples : new short[][] {new Signals(turns).sampled(), new short[turns * 480]}) {
      BeamSpectrum spectrum = spectrum(samples);
      assertThat(spectrum.fs()).isEmpty();
      assertThat(spectrum.topMode()).isEmpty();
    }
  }

  @Test
  void aBufferOfTooFewPeriodsGivesNoFs() {
    assertThat(spectrum(new Signals(256).line(5, 6400, t -> 50).sampled()).fs()).isEmpty();
  }
}
