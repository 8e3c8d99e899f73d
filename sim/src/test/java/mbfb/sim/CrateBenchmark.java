package mbfb.sim;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.management.ManagementFactory;
import java.util.Arrays;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import mbfb.driver.Field;
import org.junit.jupiter.api.Test;

/**
 * Prints the figures that docs/simulator.md and docs/hardware.md quote. Surefire runs it only when
 * asked by name.
 */
class CrateBenchmark {
  private static final double BYTES_PER_NANO = 0.030;
  private static final int PUTS = 1000;

  @Test
  void turnsPerSecondOnOneCore() {
    SimCrate crate = new SimCrate();
    crate.startFeedback();
    int turns = 500_000;
    double[] rates = new double[7];
    for (int run = 0; run < rates.length; run++) {
      long start = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
      crate.step(turns);
      rates[run] =
          turns * 1e9 / (ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime() - start);
    }
    Arrays.sort(rates);
    System.out.printf(
        "simulator: %.0f turns a CPU second, %.2f times real time%n",
        rates[3], rates[3] / SimCrate.REVOLUTION_HZ);
  }

  @Test
  void registerWriteDuringTransfersAt30MegabytesASecond() throws Exception {
    try (LiveCrate live = new LiveCrate()) {
      live.adc.write(Field.COMMUTE, 1).join(); // captures then follow each other with no wait
      live.realTime = true;
      live.tap =
          (writing, address, words) -> {
            long end = System.nanoTime() + (long) (words * Integer.BYTES / BYTES_PER_NANO);
            while (System.nanoTime() < end) {
              Thread.onSpinWait();
            }
          };
      live.adc.ring().capture();
      long start = System.nanoTime();
      live.adc.ring().capture();
      double transfer = (System.nanoTime() - start) / 1e6;

      AtomicBoolean done = new AtomicBoolean();
      CompletableFuture<Void> transfers =
          CompletableFuture.runAsync(
              () -> captureUntil(live, done), task -> new Thread(task).start());
      double[] millis = new double[PUTS];
      Random random = new Random(1);
      for (int i = 0; i < PUTS; i++) {
        // Timed from when it was due, so that a pause of the whole process counts too.
        long began = System.nanoTime() + random.nextInt(8_000_000);
        while (System.nanoTime() < began) {
          LockSupport.parkNanos(began - System.nanoTime());
        }
        live.adc.write(Field.BUNCH_SELECT, i % 480).join();
        millis[i] = (System.nanoTime() - began) / 1e6;
      }
      done.set(true);
      transfers.join();
      Arrays.sort(millis);
      System.out.printf(
          "4 MiB capture: %.0f ms; register write meanwhile: median %.1f ms, 99%% %.1f ms, worst of %d %.1f ms%n",
          transfer, millis[PUTS / 2], millis[PUTS * 99 / 100], PUTS, millis[PUTS - 1]);
    }
  }

  private static void captureUntil(LiveCrate live, AtomicBoolean done) {
    try {
      while (!done.get()) {
        live.adc.ring().capture();
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
