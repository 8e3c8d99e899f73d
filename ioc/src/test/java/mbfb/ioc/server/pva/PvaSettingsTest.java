package mbfb.ioc.server.pva;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Map;
import mbfb.ioc.server.Interfaces;
import org.junit.jupiter.api.Test;

class PvaSettingsTest {
  private static PvaSettings settings(String channelAccessHost, Map<String, String> variables)
      throws IOException {
    InetSocketAddress address = new InetSocketAddress(channelAccessHost, 5064);
    return PvaSettings.fromEnvironment(variables, new Interfaces(List.of(address), List.of()));
  }

  @Test
  void withoutVariablesItListensWhereChannelAccessDoes() throws IOException {
    PvaSettings settings = settings("192.0.2.20", Map.of());
    assertThat(settings.interfaces().addresses())
        .containsExactly(new InetSocketAddress("192.0.2.20", 5076));
    assertThat(settings.tcpPort()).isEqualTo(5075);
    assertThat(settings.timeout()).hasSeconds(40);
  }

  @Test
  void theServersVariablesGoBeforeTheClients() throws IOException {
    PvaSettings settings =
        settings(
            "127.0.0.1",
            Map.of(
                "EPICS_PVAS_INTF_ADDR_LIST", "192.0.2.21",
                "EPICS_PVAS_SERVER_PORT", "0",
                "EPICS_PVA_SERVER_PORT", "6000",
                "EPICS_PVA_BROADCAST_PORT", "6001",
                "EPICS_PVA_ADDR_LIST", "192.0.2.30",
                "EPICS_PVAS_IGNORE_ADDR_LIST", "192.0.2.40 192.0.2.41:7"));
    assertThat(settings.tcpPort()).isZero();
    assertThat(settings.interfaces().addresses())
        .containsExactly(new InetSocketAddress("192.0.2.21", 6001));
    assertThat(settings.beacons().listed())
        .containsExactly(new InetSocketAddress("192.0.2.30", 6001));
    assertThat(settings.ignores(new InetSocketAddress("192.0.2.40", 8))).isTrue();
    assertThat(settings.ignores(new InetSocketAddress("192.0.2.41", 8))).isFalse();
  }

  @Test
  void aServerOnLoopbackSendsNoBeaconsToTheClientsNetworks() throws IOException {
    assertThat(
            settings("127.0.0.1", Map.of("EPICS_PVA_ADDR_LIST", "192.0.2.255")).beacons().listed())
        .isEmpty();
  }

  @Test
  void aBadValueNamesItsVariable() {
    assertThatThrownBy(() -> settings("127.0.0.1", Map.of("EPICS_PVA_SERVER_PORT", "x")))
        .hasMessageContaining("EPICS_PVA_SERVER_PORT");
  }
}
