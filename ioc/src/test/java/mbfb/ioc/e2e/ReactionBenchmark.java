package mbfb.ioc.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Prints the reaction times that docs/performance.md quotes, from the packaged IOC on a mapped
 * file. It runs only when asked by name.
 */
class ReactionBenchmark {
  private static final int RUNS = 5;
  private static final long REST_NANOS = 200_000;

  @TempDir Path directory;

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void growDamps(boolean realTime) throws Exception {
    List<String> options = new ArrayList<>(List.of("--config", directory + "/ioc.toml"));
    if (realTime) {
      options.add("--bus-priority=50");
    }
    try (Mbfb sim =
        Mbfb.start(Loopback.allocate(), Map.of(), "sim", "--dir", directory.toString())) {
      sim.awaitOutput("mbfb run --config");
      try (Mbfb ioc =
              Mbfb.run(Loopback.allocate(), Mbfb.FULL_SPEED, options.toArray(String[]::new));
          Caj caj = new Caj(ioc.loopback())) {
        AtomicLong peer = new AtomicLong();
        Thread waker = new Thread(() -> wakeUp(peer));
        waker.setDaemon(true);
        waker.start();
        for (int run = 1; run <= RUNS; run++) {
          assertThat(caj.put("MBFB:GD:START", 1)).isTrue();
          if (run == 1 || run == RUNS) {
            double reaction = caj.getDouble("MBFB:FB:REACTION");
            System.out.printf(
                "real time %b, %d grow/damps: worst reaction %.2f ms, an ordinary thread's %.2f ms, ratio %.2f%n",
                realTime, run, reaction, peer.get() / 1e6, reaction / (peer.get() / 1e6));
          }
        }
        waker.interrupt();
      }
    }
  }

  /** The peer rests as the bus thread does, and notes its longest time between two turns. */
  private static void wakeUp(AtomicLong worst) {
    while (!Thread.currentThread().isInterrupted()) {
      long start = System.nanoTime();
      LockSupport.parkNanos(REST_NANOS);
      worst.accumulateAndGet(System.nanoTime() - start, Math::max);
    }
  }
}
