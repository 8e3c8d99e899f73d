package mbfb.sim;

import static mbfb.sim.SimSetting.BEAM_NOISE;
import static mbfb.sim.SimSetting.CAMSHAFT;
import static mbfb.sim.SimSetting.CAMSHAFT_FS;
import static mbfb.sim.SimSetting.CURRENT_SPREAD;
import static mbfb.sim.SimSetting.DAMPING_TIME;
import static mbfb.sim.SimSetting.FILLED;
import static mbfb.sim.SimSetting.FS;
import static mbfb.sim.SimSetting.FS_SPREAD;
import static mbfb.sim.SimSetting.GROWTH;
import static mbfb.sim.SimSetting.LOSS_AMPLITUDE;
import static mbfb.sim.SimSetting.MAINS;
import static mbfb.sim.SimSetting.MODE;
import static mbfb.sim.SimSetting.NOISE;
import static mbfb.sim.SimSetting.OFFSET;
import static mbfb.sim.SimSetting.QUADRUPOLE;
import static mbfb.sim.SimSetting.QUADRUPOLE_MODE;
import static mbfb.sim.SimSetting.RF_NOISE;
import static mbfb.sim.SimSetting.SATURATION;
import static mbfb.sim.SimSetting.SPILL;
import static mbfb.sim.SimSetting.SPUR;
import static mbfb.sim.SimSetting.SPUR_FREQ;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Each effect that a real ring adds, measured from the samples of a beam with no boards. */
class RealisticBeamTest extends BeamBench {
  private static final double RADIATION = 1 / 4.5e-3;

  @BeforeEach
  void calmTheBeam() throws IOException {
    set(GROWTH, 0, OFFSET, 0, BEAM_NOISE, 0, SATURATION, 500);
  }

  @Test
  void theSteadyPhaseRisesAlongTheTrainAndFallsInTheGap() throws IOException {
    set(OFFSET, 200, NOISE, 0, CAMSHAFT, 399);
    int[] counts = run(1)[0];
    assertThat(counts[0]).isBetween(-200, -120);
    assertThat(counts[389]).isBetween(120, 200);
    assertThat(counts[399]).as("a tenth into the gap").isEqualTo(4 * 128);
    assertThat(counts[400]).isZero();
  }

  @Test
  void theSignalScalesWithTheCurrent() throws IOException {
    set(CURRENT_SPREAD, 40, CAMSHAFT, 435);
    beam.displace(20);
    int[][] turns = run(1000);
    DoubleSummaryStatistics train =
        IntStream.range(0, 390).mapToDouble(b -> line(turns, 6400, b, b + 1)).summaryStatistics();
    assertThat(train.getMin()).isCloseTo(12, within(0.5));
    assertThat(train.getMax()).isCloseTo(28, within(0.5));
    assertThat(line(turns, 6400, 435, 436)).isCloseTo(80, withinPercentage(1));
    assertThat(line(turns, 6400, 434, 435)).isLessThan(0.3);
  }

  /**
   * An energy kick d gives the amplitude f_rf alpha d / fs. Here d is 4 times 900 V in 2.4 GeV,
   * which at 1 kHz is 2.25 counts, and a kicker of 10 kV gives 11.1 times that.
   */
  @ParameterizedTest
  @CsvSource({"0, 2001.3, 1", "389, 2998.7, 1", "435, 4000, 4"})
  void eachBunchRingsAtItsOwnFs(int bunch, double hertz, double current) throws IOException {
    set(FS, 2500, FS_SPREAD, 40, CAMSHAFT, 435, CAMSHAFT_FS, 4000, SimSetting.KICKER, 10_000);
    set(DAMPING_TIME, 1000, GROWTH, -1);
    int[] kicks = new int[480];
    kicks[bunch] = 127;
    for (int n = 0; n < 4; n++) {
      turn(kicks);
    }
    double amplitude = 499.654e6 * 6e-4 * (4 * 10e3 / 2.4e9) / hertz / 0.2e-3;
    // In 8 ms, a line that is 50 Hz off would show a tenth less.
    assertThat(line(run(8000), hertz, bunch, bunch + 1))
        .isCloseTo(current * amplitude, withinPercentage(2));
  }

  @ParameterizedTest
  @CsvSource({"1000, 0", "300, 40", "2000, 40", "-100, 10"})
  void theModeKeepsItsRateWithUnequalBunches(double growth, double spread) throws IOException {
    set(FS, 2500, FS_SPREAD, spread, CURRENT_SPREAD, 40, CAMSHAFT, 435, CAMSHAFT_FS, 3000);
    set(GROWTH, growth);
    beam.displace(growth > 1500 ? 0.3 : 3);
    double hertz = 137 * F0 + beam.motion().modeFrequency();
    assertThat(rate(hertz)).isCloseTo(growth, within(10.0));
    assertThat(beam.motion().measureGrowth()).isCloseTo(growth, within(1.0));
  }

  /** Noise excites every eigenvector, so one that grew faster would win. */
  @Test
  void nothingGrowsFasterFromNoise() throws IOException {
    set(FS, 2500, FS_SPREAD, 40, CURRENT_SPREAD, 40, GROWTH, 600, BEAM_NOISE, 0.001);
    run(11_000);
    double before = beam.amplitude();
    run(3000);
    assertThat(Math.log(beam.amplitude() / before) / (3000 / F0))
        .isCloseTo(600, withinPercentage(2));
  }

  /**
   * With frequencies spread evenly over +-w, a mode grows at s if the impedance alone would give
   * the rate w / atan(w / s).
   */
  @ParameterizedTest
  @CsvSource({"300, 3000", "2000, 3000", "2000, 100"})
  void landauDampingIsTheTextbooks(double s, double w) {
    double seconds = 1e-7;
    double[] angles =
        IntStream.range(0, 400).mapToDouble(b -> w * seconds * (b - 199.5) / 200).toArray();
    double[] shares = new double[400];
    Arrays.fill(shares, 1 / 400.0);
    assertThat(new Dispersion(angles, shares).solve(Math.exp(s * seconds)).gain() / seconds)
        .isCloseTo(w / Math.atan(w / s), withinPercentage(0.1));
  }

  /** Two modes of equal strength g whose shapes overlap by c have the strengths g (1 +- c). */
  @Test
  void theOpenLoopRateCountsTheCouplingOfTwoModes() throws IOException {
    set(GROWTH, 500, SimSetting.MODE2, 138, SimSetting.GROWTH2, 500);
    double overlap = Math.sin(Math.PI * 390 / 480) / (390 * Math.sin(Math.PI / 480));
    assertThat(beam.motion().measureGrowth())
        .isCloseTo((500 + RADIATION) * (1 + overlap) - RADIATION, withinPercentage(0.5));
  }

  @Test
  void theMainsAreHarmonicsInModeZero() throws IOException {
    set(MAINS, 8, FILLED, 480);
    // Every 32nd turn of 60 ms puts each line at 32 times its frequency.
    int[][] turns = new int[1952][];
    int[] silence = new int[480];
    for (int n = 0; n < 32 * turns.length; n++) {
      turns[n / 32] = turn(silence);
    }
    double[] lines =
        IntStream.of(50, 100, 150, 300, 450, 600)
            .mapToDouble(hertz -> line(turns, 32 * hertz))
            .toArray();
    assertThat(lines).containsExactly(new double[] {8, 2, 6, 8, 0, 4}, within(0.05));
  }

  @Test
  void theSpurAndTheQuadrupoleAreLinesOfTheirModes() throws IOException {
    set(FILLED, 480, SPUR, 3, SPUR_FREQ, 31_000, QUADRUPOLE, 2, QUADRUPOLE_MODE, 77);
    int[][] turns = run(2000);
    assertThat(line(turns, 31_000)).isCloseTo(3, withinPercentage(1));
    assertThat(line(turns, F0 + 31_000)).isLessThan(0.02);
    assertThat(line(turns, 77 * F0 + 12_544)).isCloseTo(2, withinPercentage(1));
    assertThat(line(turns, 78 * F0 + 12_544)).isLessThan(0.02);
  }

  @Test
  void rfNoiseMovesAllBunchesAlikeNearFs() throws IOException {
    set(RF_NOISE, 10, NOISE, 0, DAMPING_TIME, 0.1, GROWTH, -10_000, FS, 20_000);
    int[][] turns = run(20_000);
    double variance = Arrays.stream(turns).mapToDouble(t -> t[0] * t[0]).average().orElseThrow();
    assertThat(Math.sqrt(variance)).isCloseTo(10, withinPercentage(10));
    assertThat(Arrays.stream(turns).mapToInt(t -> Math.abs(t[0] - t[300]))).containsOnly(0);
    // Half a period is 26 turns, in which the motion decays to exp(-0.25).
    double lagged =
        IntStream.range(26, 20_000)
            .mapToDouble(n -> turns[n][0] * turns[n - 26][0])
            .average()
            .orElseThrow();
    assertThat(lagged / variance).isCloseTo(-0.78, within(0.06));
  }

  /**
   * A quarter of a bucket off, the spill is halfway to 50%. The falling edge adds its own error.
   */
  @ParameterizedTest
  @CsvSource({"0, 0, 36, 4", "64, 64, 28, 12", "0, 128, 36, 20"})
  void samplesSpillMoreAtAWrongClockPhase(int evenError, int oddError, double own, double next)
      throws IOException {
    set(FILLED, 1, SPILL, 10);
    beam.pickup().setClockErrors(evenError, oddError);
    beam.displace(40);
    int[][] turns = run(1000);
    double[] seen =
        IntStream.of(479, 0, 1, 2).mapToDouble(b -> line(turns, 6400, b, b + 1)).toArray();
    assertThat(seen).containsExactly(new double[] {0, own, next, 0}, within(0.3));
  }

  @Test
  void kicksSpillIntoTheNextBunch() throws IOException {
    set(SPILL, 10, DAMPING_TIME, 1000, GROWTH, -1, SimSetting.KICKER, 10_000, FS, 2000);
    int[] kicks = new int[480];
    kicks[7] = 127;
    for (int n = 0; n < 16; n++) {
      turn(kicks);
    }
    set(SPILL, 0);
    int[][] turns = run(3000);
    double[] seen =
        IntStream.of(6, 7, 8, 9).mapToDouble(b -> line(turns, 2000, b, b + 1)).toArray();
    double whole = 499.654e6 * 6e-4 * (16 * 10e3 / 2.4e9) / 2000 / 0.2e-3;
    assertThat(seen).containsExactly(new double[] {0, 0.9 * whole, 0.1 * whole, 0}, within(0.4));
  }

  /** From 10 counts at 1,000/s, the mode reaches 100 after ln(10) ms, which is 2,397 turns. */
  @Test
  void theBeamIsLostAboveTheAmplitudeUntilItIsRefilled() throws IOException {
    set(MODE, 5, GROWTH, 1000, LOSS_AMPLITUDE, 100, OFFSET, 50, MAINS, 20, NOISE, 0);
    beam.displace(10);
    run(2385);
    assertThat(beam.isLost()).isFalse();
    run(25);
    assertThat(beam.isLost()).isTrue();
    beam.displace(10);
    assertThat(run(20)[19]).containsOnly(0);
    beam.refill();
    assertThat(run(1)[0][0]).isNotZero();
    assertThat(beam.amplitude()).isZero();
  }
}
