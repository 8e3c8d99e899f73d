package mbfb.ioc.server.ca;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Only reads settings; nothing here opens a socket. */
class CaSettingsTest {
  @Test
  void theDefaultsAreBases() throws Exception {
    CaSettings settings =
        read(
            "EPICS_CAS_SERVER_PORT=,EPICS_CA_AUTO_ADDR_LIST=NO,EPICS_CA_ADDR_LIST=127.0.0.9,EPICS_CA_MAX_ARRAY_BYTES=20000",
            false);

    assertThat(settings.interfaces().addresses())
        .extracting(at -> at.getHostString() + ":" + at.getPort())
        .containsExactly("0.0.0.0:5064");
    assertThat(settings.beacons().automatic()).isTrue();
    assertThat(settings.beacons().listed()).isEmpty();
    assertThat(settings.beacons().port()).isEqualTo(5065);
    assertThat(settings.beaconPeriod()).isEqualTo(Duration.ofSeconds(15));
    assertThat(settings.multicastTtl()).isEqualTo(1);
    assertThat(settings.maxPayload()).isEqualTo(256 << 20);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      EPICS_CA_SERVER_PORT=6000                            | 6000
      EPICS_CA_SERVER_PORT=6000,EPICS_CAS_SERVER_PORT=7000 | 7000
      EPICS_CAS_SERVER_PORT=5000                           | 5064
      EPICS_CAS_INTF_ADDR_LIST=127.0.0.1:8000              | 8000
      """)
  void theServersOwnVariableWins(String variables, int port) throws Exception {
    assertThat(read(variables, false).interfaces().addresses().get(0).getPort()).isEqualTo(port);
  }

  @Test
  void onlyYesIsTrue() throws Exception {
    assertThat(read("EPICS_CAS_AUTO_BEACON_ADDR_LIST=Yes", false).beacons().automatic()).isTrue();
    assertThat(read("EPICS_CAS_AUTO_BEACON_ADDR_LIST=true", false).beacons().automatic()).isFalse();
    assertThat(read("EPICS_CA_AUTO_ARRAY_BYTES=1,EPICS_CA_MAX_ARRAY_BYTES=100", false).maxPayload())
        .isEqualTo(16_384);
  }

  @Test
  void aConfinedServerStaysOnLoopbackUnlessInterfacesAreNamed() throws Exception {
    CaSettings confined = read("EPICS_CAS_BEACON_ADDR_LIST=127.0.0.9", true);
    CaSettings named = read("EPICS_CAS_INTF_ADDR_LIST=127.0.0.2  127.0.0.3", true);

    assertThat(confined.interfaces().addresses())
        .extracting(at -> at.getHostString() + ":" + at.getPort())
        .containsExactly("127.0.0.1:5064");
    assertThat(confined.beacons().automatic()).isTrue();
    assertThat(confined.beacons().listed()).isEmpty();
    assertThat(named.interfaces().addresses())
        .extracting(InetSocketAddress::getHostString)
        .containsExactly("127.0.0.2", "127.0.0.3");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "EPICS_CAS_SERVER_PORT=50x4",
        "EPICS_CA_REPEATER_PORT=70000",
        "EPICS_CAS_BEACON_PERIOD=-1",
        "EPICS_CA_MCAST_TTL=256",
        "EPICS_CAS_INTF_ADDR_LIST=0.0.0.0 127.0.0.1",
        "EPICS_CAS_BEACON_ADDR_LIST=127.0.0.1:port"
      })
  void aBadValueIsNamed(String variable) {
    assertThatThrownBy(() -> read(variable, false))
        .isInstanceOf(IOException.class)
        .hasMessageStartingWith(variable.replace("=", "=\""));
  }

  private static CaSettings read(String variables, boolean confined) throws IOException {
    return CaSettings.fromEnvironment(
        Stream.of(variables.split(","))
            .map(entry -> entry.split("=", 2))
            .collect(Collectors.toMap(pair -> pair[0], pair -> pair[1])),
        confined);
  }
}
