package mbfb.ioc.server.pva;

import java.time.Duration;
import mbfb.ioc.server.ServedDatabase;
import mbfb.ioc.server.WireArrays;

/** Makes puts through a pvAccess circuit, for tests in other packages. */
public final class PvaPuts {
  private PvaPuts() {}

  /** Puts text, and returns whether the client is told of a failure. */
  public static boolean fails(ServedDatabase served, String pv, String text, boolean block) {
    ServerState server = new ServerState(served, new WireArrays(), Duration.ofSeconds(40), "");
    try (Wire wire = new Wire(server, "ann")) {
      return wire.run("put " + pv + " value=" + text + " -block=" + block).contains("refused");
    }
  }
}
