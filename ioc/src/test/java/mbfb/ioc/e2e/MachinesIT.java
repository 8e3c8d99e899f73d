package mbfb.ioc.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

/** Tune-up, grow/damp and the beam's analysis on seeded machines; see machines.py. */
class MachinesIT {
  private static final int MACHINES = Integer.getInteger("mbfb.machines", 2);

  private static final long PATIENCE_MINUTES = (MACHINES + 1) * Program.PATIENCE.toMinutes();

  @Test
  void theIocFindsWhatTheSimulatorWasSetTo() throws Exception {
    Python.require("numpy", "python3-numpy");
    try (Mbfb ioc = Mbfb.runPacedSimulator();
        Program client =
            Python.start(
                ioc.loopback(), "-c", "import machines; machines.check(" + MACHINES + ")")) {
      assertThat(client.process().waitFor(PATIENCE_MINUTES, TimeUnit.MINUTES))
          .as(client::output)
          .isTrue();
      client
          .awaitSuccess()
          .lines()
          .filter(line -> line.startsWith("worst"))
          .forEach(System.out::println);
    }
  }
}
