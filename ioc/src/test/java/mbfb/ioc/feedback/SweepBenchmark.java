package mbfb.ioc.feedback;

import static mbfb.ioc.feedback.SteppedCrate.BAND;
import static mbfb.ioc.feedback.SteppedCrate.SILENT;

import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.util.Map;
import mbfb.sim.SimCrate;
import mbfb.sim.SimMachine;
import mbfb.sim.SimSetting;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Prints the duration of a sweep that docs/analysis.md quotes. It runs only when asked by name. */
class SweepBenchmark {
  @ParameterizedTest
  @CsvSource({"2, 400", "200, 400", "2, 1000"})
  void allModesOnABusOf30MegabytesASecond(double cycleMicros, double growth) throws IOException {
    Map<SimSetting, Double> machine = SimMachine.realistic();
    machine.put(SimSetting.GROWTH, growth);
    machine.put(SimSetting.CYCLE_TIME, cycleMicros);
    machine.put(SimSetting.BLOCK_RATE, 30.0);
    SimCrate sim = new SimCrate(machine);
    sim.load(machine);
    sim.step(20_000);
    try (SteppedCrate rig = SteppedCrate.repeatable(sim, SteppedCrate.NO_TAP)) {
      // The simulator runs on the bus thread, so this thread's time is that of the analysis.
      long cpu = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
      long start = sim.nanoTime();
      String summary = new ModeSweep(0, 479, 10, BAND).run(rig.crate, SILENT).summary();
      System.out.printf(
          "%.0f us a cycle, growth %.0f/s: %.1f s on the bus and %.1f s of analysis; %s%n",
          cycleMicros,
          growth,
          (sim.nanoTime() - start) / 1e9,
          (ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime() - cpu) / 1e9,
          summary);
    }
  }
}
