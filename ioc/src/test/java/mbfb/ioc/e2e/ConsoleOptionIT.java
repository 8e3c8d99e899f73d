package mbfb.ioc.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Map;
import mbfb.ioc.cli.InProcess;
import mbfb.ioc.server.console.ConsoleSocket;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** When the console runs, and when it may write. */
class ConsoleOptionIT {
  private static final String PUT = "{'op':'put','id':1,'pv':'MBFB:ADC:FIR_GAIN','value':'6'}";
  private static final int FIR_GAIN = 0x1C0;

  @TempDir Path folder;

  private static String urlOf(Mbfb ioc) {
    ioc.awaitOutput("Web console: ");
    return ioc.output().replaceFirst("(?s).*Web console: (\\S+).*", "$1");
  }

  private static String outputToTheEnd(String... options) throws Exception {
    Mbfb ioc = Mbfb.run(options);
    ioc.close();
    return ioc.output();
  }

  @Test
  void theSimulatorHasOneOnLoopbackUnlessItIsTurnedOff() throws Exception {
    assertThat(outputToTheEnd("--sim"))
        .containsPattern("(?s)Serving.*Web console: http://127.0.0.1:\\d+/");
    assertThat(outputToTheEnd("--sim", "--http", "off")).doesNotContain("Web console");
  }

  @Test
  void onHardwareItIsOffThenReadOnlyThenAllowedToWrite() throws Exception {
    PlainCrate crate = PlainCrate.withBoards(folder);
    String config = crate.configure(PlainCrate.MMAP);
    assertThat(outputToTheEnd("--config", config)).doesNotContain("Web console");

    try (Mbfb ioc = Mbfb.run("--config", config, "--http", "127.0.0.1:0");
        ConsoleSocket browser = new ConsoleSocket(urlOf(ioc))) {
      browser.send(PUT);
      browser.await("{'id':1,'error':'the console is read-only'}");
      assertThat(crate.words().getInt(FIR_GAIN)).isZero();
    }

    String table = "[console]\nlisten = '127.0.0.1:0'\nallow_writes = true\n";
    Files.writeString(Path.of(config), table, StandardOpenOption.APPEND);
    try (Mbfb ioc = Mbfb.run("--config", config);
        ConsoleSocket browser = new ConsoleSocket(urlOf(ioc))) {
      browser.send(PUT);
      browser.await("{'id':1}");
      assertThat(crate.words().getInt(FIR_GAIN)).isEqualTo(6);
    }
  }

  @Test
  void anAddressThatIsTakenOrMalformedIsAnError() throws Exception {
    try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      String address = "127.0.0.1:" + taken.getLocalPort();
      try (Mbfb ioc =
          Mbfb.start(Loopback.allocate(), Map.of(), "run", "--sim", "--http", address)) {
        assertThat(ioc.awaitExit()).isEqualTo(1);
        assertThat(ioc.output()).contains("mbfb: the console cannot listen on " + address);
      }
    }
    assertThat(InProcess.mbfb(2, "run", "--sim", "--http", "8064"))
        .contains("--http takes HOST:PORT");
  }
}
