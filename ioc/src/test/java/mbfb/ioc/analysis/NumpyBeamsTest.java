package mbfb.ioc.analysis;

import static mbfb.ioc.analysis.Signals.F0;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.google.gson.Gson;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import mbfb.driver.Firmware;
import mbfb.ioc.e2e.Loopback;
import mbfb.ioc.e2e.Python;
import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Analyses the beams of beams.py. {@code -Dmbfb.beams=N} draws N of them. */
class NumpyBeamsTest {
  private static final int BATCH = 26;

  /** The truth about a beam. One that is not {@code plain} may give an alarm instead. */
  private record Truth(
      String name,
      boolean plain,
      Set<Integer> excluded,
      int iirGain,
      int mode,
      double fs,
      double amplitude,
      double rms) {}

  private static final Map<Truth, BeamAnalysis> RESULTS = new LinkedHashMap<>();

  @BeforeAll
  static void analyse(@TempDir Path folder) throws Exception {
    Python.require("numpy", "python3-numpy");
    int count = Integer.getInteger("mbfb.beams", BATCH);
    for (int first = 0; first < count; first += BATCH) {
      String source =
          "import beams; beams.write(r'%s', %d, %d)"
              .formatted(folder, first, Math.min(BATCH, count - first));
      for (String line : Python.run(Loopback.allocate(), source).lines().toList()) {
        Truth truth = new Gson().fromJson(line, Truth.class);
        RESULTS.put(truth, analyse(Files.readAllBytes(folder.resolve(truth.name())), truth));
        Files.delete(folder.resolve(truth.name()));
      }
    }
  }

  private static BeamAnalysis analyse(byte[] bytes, Truth truth) {
    short[] samples = new short[bytes.length];
    for (int i = 0; i < bytes.length; i++) {
      samples[i] = bytes[i];
    }
    Firmware afterIir = new Firmware(true, true, true, true, true, false, false, 24, 28, List.of());
    LoopFilter filter = new LoopFilter(new int[16], truth.iirGain(), 0, 0, afterIir, F0);
    RamScale scale = truth.iirGain() < 0 ? RamScale.RAW : new RamScale(true, filter::ramGain, 6400);
    BunchStatistics statistics = new BunchStatistics(samples);
    assertThat(Misreading.of(samples, statistics, scale)).as(truth.name()).isEmpty();
    if (scale.afterIir()) {
      assertThat(Misreading.of(samples, statistics, RamScale.RAW)).as(truth.name()).contains("IIR");
    }
    return new BeamAnalysis(
        samples, statistics, new AnalysisSettings(F0, 1000, 16_000, truth.excluded()), scale);
  }

  private static BeamAnalysis example(String name) {
    return RESULTS.entrySet().stream()
        .filter(result -> result.getKey().name().equals(name))
        .findAny()
        .orElseThrow()
        .getValue();
  }

  @Test
  void noNumberIsWrongWithoutAnAlarm() {
    SoftAssertions softly = new SoftAssertions();
    RESULTS.forEach(
        (truth, found) -> {
          String name = truth + ": " + found.summary();
          softly
              .assertThat(found.isQuiet() && truth.amplitude() > 0.2)
              .as("quiet, " + name)
              .isFalse();
          if (found.fs().doubt().isEmpty()) {
            softly
                .assertThat(found.fs().value())
                .as("fs of " + name)
                .isCloseTo(truth.fs(), withinPercentage(1));
          }
          if (found.topMode().doubt().isEmpty()) {
            softly
                .assertThat(found.topMode().value())
                .as("mode of " + name)
                .isEqualTo(truth.mode());
          }
          if (found.modesDoubt().isEmpty()) {
            // The truth is the amplitude at the end. Unflagged, it may have changed by half by
            // then.
            double allowed = truth.name().startsWith("changing") ? 0.6 : 0.05;
            softly
                .assertThat(found.modes()[truth.mode()])
                .as("amplitude of " + name)
                .isCloseTo(truth.amplitude(), within(0.1 + allowed * truth.amplitude()));
          }
          if (found.rms().doubt().isEmpty()) {
            softly
                .assertThat(found.rms().value())
                .as("RMS of " + name)
                .isCloseTo(truth.rms(), withinPercentage(5));
          }
        });
    softly.assertAll();
  }

  @Test
  void aPlainBeamRaisesNoAlarm() {
    SoftAssertions softly = new SoftAssertions();
    RESULTS.forEach(
        (truth, found) -> {
          if (truth.plain()) {
            String line = truth.amplitude() == 0 ? BeamAnalysis.QUIET : "";
            softly
                .assertThat(
                    List.of(
                        found.fs().doubt(),
                        found.topMode().doubt(),
                        found.modesDoubt(),
                        found.rms().doubt()))
                .as(truth.toString())
                .containsExactly(line, line, "", "");
          }
        });
    softly.assertAll();
  }

  @Test
  void everyDoubtFitsAnAlarmMessage() {
    assertThat(RESULTS.values())
        .flatMap(found -> List.of(found.fs().doubt(), found.modesDoubt(), found.rms().doubt()))
        .allSatisfy(doubt -> assertThat(doubt).hasSizeLessThan(40));
  }

  @Test
  void aModeThatGrowsAtTheVeryEndIsFound() {
    assertThat(example("growing").topMode())
        .isEqualTo(new Estimate(137, "the motion is not steady"));
    assertThat(example("growing").fs().value()).isCloseTo(6400, withinPercentage(2));
  }

  @Test
  void eachDoubtIsNamed() {
    assertThat(example("clipped").modesDoubt()).contains("of the samples clip");
    assertThat(example("two lines").fs().doubt()).matches("fs could also be 2(49|50)\\d Hz");
    assertThat(example("short").fs().doubt()).isEqualTo("the capture is too short");
    assertThat(example("stuck").summary()).isEqualTo("81.3% of the samples clip");
  }
}
