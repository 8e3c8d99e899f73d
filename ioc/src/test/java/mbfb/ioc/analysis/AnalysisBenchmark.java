package mbfb.ioc.analysis;

import static mbfb.ioc.analysis.Signals.F0;

import java.lang.management.ManagementFactory;
import java.util.Arrays;
import java.util.function.DoubleSupplier;
import mbfb.driver.Firmware;
import org.junit.jupiter.api.Test;

/** Prints the figures that docs/analysis.md quotes. Surefire runs it only when asked by name. */
class AnalysisBenchmark {
  private static final int RUNS = 21;

  private final short[] samples =
      new Signals(8737).line(137, 6400, t -> 10 * Math.exp(-Math.abs(t - 0.005) * 900)).sampled();

  @Test
  void aFullCapture() {
    time(
        "statistics, spectrum, fs and modes of 4 MiB",
        () -> {
          BeamAnalysis analysis =
              new BeamAnalysis(
                  samples, new BunchStatistics(samples), new AnalysisSettings(F0), RamScale.RAW);
          return analysis.spectrum().amplitudes()[0] + analysis.fs().value();
        });
    LoopFilter none = new LoopFilter(new int[16], 0, 0, 0, Firmware.DEFAULT, F0);
    Baseline quiet =
        new Baseline(new Signals(Baseline.TURNS).sampled(), new AnalysisSettings(F0), none);
    GrowDampFit.Timing timing = new GrowDampFit.Timing(0, 5200, 5200);
    time(
        "grow/damp fit of all modes",
        () -> new GrowDampFit(samples, 6400, quiet, timing, 20, 20).peaks()[137]);
  }

  private static void time(String what, DoubleSupplier work) {
    double[] millis = new double[RUNS];
    double results = 0;
    for (int run = 0; run < RUNS; run++) {
      long start = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
      results += work.getAsDouble();
      millis[run] = (ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime() - start) / 1e6;
    }
    double first = millis[0];
    Arrays.sort(millis);
    System.out.printf(
        "%s: median %.0f ms of CPU, the first %.0f ms (checksum %.0f)%n",
        what, millis[RUNS / 2], first, results);
  }
}
