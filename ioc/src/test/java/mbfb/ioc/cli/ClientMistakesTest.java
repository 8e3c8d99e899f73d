package mbfb.ioc.cli;

import static org.assertj.core.api.Assertions.assertThat;

import mbfb.ioc.e2e.Loopback;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ClientMistakesTest {
  @ParameterizedTest
  @CsvSource({
    "get -w -1 pv, is not a number of seconds",
    "get -w nan pv, is not a number of seconds",
    "get -f 31 pv, from 0 to 30",
    "get -# -2 pv, is not a whole number",
    "get -0d pv, 'is not x, o or b'",
    "get -t, Missing required parameter",
    "get -t -a pv, exclude each other",
    "monitor -m x pv, -m takes the letters",
  })
  void aBadOptionIsNamed(String line, String complaint) {
    assertThat(InProcess.mbfb(2, line.split(" "))).contains(complaint).hasLineCount(1);
  }

  @Test
  void theTimeOutVariableLimitsTheSearchAndIsNamedIfItIsWrong() {
    Loopback noServer = Loopback.allocate();
    assertThat(InProcess.mbfb(noServer, "0.05", 1, "get", "pv")).contains("not found: pv");
    assertThat(InProcess.mbfb(noServer, "soon", 1, "get", "pv"))
        .isEqualTo("mbfb: EPICS_CLI_TIMEOUT=\"soon\" is not a number of seconds\n");
    assertThat(InProcess.mbfb(noServer, "soon", 1, "get", "-w", "0.05", "pv"))
        .contains("not found");
  }
}
