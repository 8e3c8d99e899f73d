package mbfb.ioc.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import java.io.IOException;
import java.util.Map;
import mbfb.ioc.network.Environment;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Only derives the settings: a client that used them would broadcast. */
class SearchScopeTest {
  @Test
  void withNoVariablesCommandsAlsoSearchThisHostButLinksDoNot() throws IOException {
    Environment none = new Environment(Map.of());
    assertThat(SearchScope.forCommands(none)).isEqualTo(new SearchScope("127.0.0.1", true, true));
    assertThat(SearchScope.of(none)).isEqualTo(new SearchScope("", true, false));
  }

  @ParameterizedTest
  @CsvSource({
    "' ', '', '', 127.0.0.1, true",
    "'', Yes, '', 127.0.0.1, true",
    "'a b:5070', '', '', 'a b:5070', true",
    "a, NO, '', a, false",
    "a, 1, '', a, false",
    "'', NO, gateway, '', false",
    "'', '', gateway, '', true",
  })
  void aPlaceThatTheUserNamesReplacesThisHost(
      String list, String automatic, String nameServers, String addresses, boolean broadcasts)
      throws IOException {
    Map<String, String> variables =
        Map.of(
            "EPICS_CA_ADDR_LIST", list,
            "EPICS_CA_AUTO_ADDR_LIST", automatic,
            "EPICS_CA_NAME_SERVERS", nameServers);
    assertThat(SearchScope.forCommands(new Environment(variables)))
        .isEqualTo(new SearchScope(addresses, broadcasts, addresses.equals("127.0.0.1")));
  }

  @Test
  void havingNowhereToSearchIsAnError() {
    assertThatIOException()
        .isThrownBy(
            () -> SearchScope.forCommands(new Environment(Map.of("EPICS_CA_AUTO_ADDR_LIST", "NO"))))
        .withMessageContaining("EPICS_CA_ADDR_LIST is empty");
  }
}
