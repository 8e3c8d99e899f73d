package mbfb.ioc.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

/** The machine studies as a physicist's script sees them; see studies.py. */
class StudiesIT {
  private static final int RINGS = Integer.getInteger("mbfb.rings", 1);
  private static final int RESTARTS = Integer.getInteger("mbfb.restarts", 2);

  @Test
  void aScriptSweepsScansNumbersTheBunchesAndReadsTheNoise() throws Exception {
    Python.require("numpy", "python3-numpy");
    try (Mbfb ioc = Mbfb.runPacedSimulator();
        Program client =
            Python.start(
                ioc.loopback(),
                "-c",
                "import studies; studies.check(" + RINGS + ", " + RESTARTS + ")")) {
      long minutes = (RINGS + 1) * Program.PATIENCE.toMinutes();
      assertThat(client.process().waitFor(minutes, TimeUnit.MINUTES)).as(client::output).isTrue();
      System.out.println(client.awaitSuccess());
    }
  }
}
