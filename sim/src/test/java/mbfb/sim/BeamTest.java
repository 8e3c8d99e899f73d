package mbfb.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.util.Arrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The beam alone, measured from its samples against the textbook. */
class BeamTest extends BeamBench {
  @ParameterizedTest
  @CsvSource({"300, 5000", "0, 2000", "479, 10000"})
  void aModeIsTheLineAtItsHarmonicPlusFs(int mode, double fs) throws IOException {
    set(SimSetting.MODE, mode, SimSetting.FS, fs, SimSetting.GROWTH, 0, SimSetting.FILLED, 480);
    beam.displace(40);
    int[][] turns = run(5000);
    assertThat(line(turns, mode * F0 + fs)).isCloseTo(40, withinPercentage(1));
    assertThat(line(turns, (mode + 1) * F0 + fs)).isLessThan(1);
    assertThat(line(turns, (mode + 1) * F0 - fs)).isLessThan(1);
  }

  @ParameterizedTest
  @CsvSource({"1000, 2", "200, 5", "-700, 30"})
  void theModeGrowsAtTheSetRate(double growth, double start) throws IOException {
    set(SimSetting.GROWTH, growth);
    beam.displace(start);
    assertThat(rate(137 * F0 + 6400)).isCloseTo(growth, withinPercentage(2));
  }

  @Test
  void otherModesHaveRadiationDampingAlone() throws IOException {
    beam.displace(40);
    set(SimSetting.MODE, 377);
    assertThat(rate(137 * F0 + 6400)).isCloseTo(-1 / 4.5e-3, withinPercentage(2));
  }

  @Test
  void noiseStartsBothModesAndTheyGrowToTheBound() throws IOException {
    set(SimSetting.GROWTH, 1000, SimSetting.MODE2, 400, SimSetting.GROWTH2, 600);
    set(SimSetting.SATURATION, 30);
    run(40_000);
    int[][] turns = run(1000);
    assertThat(line(turns, 137 * F0 + 6400)).isCloseTo(30.0 * 390 / 480, withinPercentage(2));
    assertThat(line(turns, 400 * F0 + 6400)).isCloseTo(30.0 * 390 / 480, withinPercentage(2));
    assertThat(beam.amplitude()).isCloseTo(30, withinPercentage(1));
  }

  @Test
  void bunchesHaveOffsetsAndMotionAndEmptyBucketsOnlyTheAdcNoise() throws IOException {
    set(SimSetting.GROWTH, -2000, SimSetting.DAMPING_TIME, 0.5);
    set(SimSetting.NOISE, 3, SimSetting.BEAM_NOISE, 4, SimSetting.OFFSET, 20);
    run(3000);
    int[][] turns = run(8000);
    double[] mean = new double[480];
    double[] variance = new double[480];
    for (int b = 0; b < 480; b++) {
      int bunch = b;
      mean[b] = Arrays.stream(turns).mapToDouble(t -> t[bunch]).average().orElseThrow();
      variance[b] =
          Arrays.stream(turns).mapToDouble(t -> Math.pow(t[bunch] - mean[bunch], 2)).sum() / 8000;
    }
    assertThat(mean[0]).isBetween(-20.0, -12.0);
    assertThat(mean[389]).isBetween(12.0, 20.0);
    assertThat(Arrays.stream(mean, 390, 480).average().orElseThrow()).isCloseTo(0, within(0.02));
    assertThat(Arrays.stream(variance, 0, 390).average().orElseThrow())
        .isCloseTo(9 + 16 + 1 / 12.0, withinPercentage(4));
    assertThat(Arrays.stream(variance, 390, 480).average().orElseThrow())
        .isCloseTo(9 + 1 / 12.0, withinPercentage(2));
  }

  @Test
  void theStrongestDriveClipsAndNeverWraps() throws IOException {
    set(SimSetting.KICKER, 10_000, SimSetting.RESOLUTION, 0.01, SimSetting.NOISE, 100);
    int[] counts = new int[480];
    int[] kicks = new int[480];
    int previous = 0;
    for (int n = 0; n < 3000; n++) {
      beam.sample(n, counts);
      assertThat(Math.abs(counts[0] - previous)).isLessThan(800);
      previous = counts[0];
      Arrays.fill(kicks, Math.cos(2 * Math.PI * 6400 / F0 * n) > 0 ? 127 : -128);
      beam.kick(kicks);
    }
  }
}
