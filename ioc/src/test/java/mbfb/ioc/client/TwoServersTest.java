package mbfb.ioc.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import mbfb.ioc.e2e.Program;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** How a command tells two servers from one. {@code QuickStartIT} does so across networks. */
class TwoServersTest {
  private static final String SHARED = "record(ao, set) { field(PINI, YES) } record(ao, unset) {}";

  private final List<String> warnings = new CopyOnWriteArrayList<>();
  @TempDir Path folder;

  @Test
  void aNameWithTwoServersGivesAWarningOnAReadAndARefusalOnAWrite() throws Exception {
    try (LoopbackIoc one = new LoopbackIoc(folder, SHARED + " record(ao, own) {}", Map.of());
        LoopbackIoc other = new LoopbackIoc(folder, SHARED, Map.of());
        CaClient client = clientOf(one, one.address() + " " + other.address())) {
      client.connect(List.of("own", "set", "unset"));

      assertThat(warnings)
          .allSatisfy(warning -> assertThat(warning).contains(one.address(), other.address()))
          .extracting(warning -> warning.substring(0, warning.indexOf(':')))
          .containsExactly("set has more than one server", "unset has more than one server");
      assertThatIOException()
          .isThrownBy(() -> client.connectForPut("set"))
          .withMessageContainingAll(one.address(), other.address(), "nothing was written");
    }
  }

  @Test
  void oneServerAtTwoAddressesIsNotTakenForTwo() throws Exception {
    try (LoopbackIoc ioc =
            new LoopbackIoc(
                folder, SHARED, Map.of("EPICS_CAS_INTF_ADDR_LIST", "127.0.0.1 127.0.0.2"));
        CaClient client = clientOf(ioc, "127.0.0.1 127.0.0.2")) {
      assertThat(client.connectForPut("set").isConnected()).isTrue();
      assertThat(warnings).isEmpty();
    }
  }

  @Test
  void aLocalServerSaysWhichNamesItHas() throws Exception {
    try (LoopbackIoc ioc = new LoopbackIoc(folder, SHARED, Map.of())) {
      int port = Integer.parseInt(ioc.variables.get("EPICS_CA_SERVER_PORT"));
      List<String> names = List.of("absent", "set.DESC", "", "unset");

      assertThat(
              LocalServers.namesAt(
                  new InetSocketAddress(InetAddress.getLoopbackAddress(), port),
                  names,
                  Program.PATIENCE))
          .containsExactlyInAnyOrder("set.DESC", "unset");
    }
  }

  @Test
  void aLocalServerThatHangsIsNotPassedOver() throws Exception {
    try (ServerSocket silent = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      InetSocketAddress address = (InetSocketAddress) silent.getLocalSocketAddress();

      assertThatIOException()
          .isThrownBy(() -> LocalServers.namesAt(address, List.of("set"), Duration.ofMillis(50)))
          .withMessageContaining("does not answer");
    }
  }

  private CaClient clientOf(LoopbackIoc ioc, String addresses) throws Exception {
    return new CaClient(
        ioc.variablesWith("EPICS_CA_ADDR_LIST", addresses), Program.PATIENCE, this::note);
  }

  /** JCA has one logger for the whole JVM, so its lines may be about another test's client. */
  private void note(String warning) {
    if (!warning.startsWith("JCA: ")) {
      warnings.add(warning);
    }
  }
}
