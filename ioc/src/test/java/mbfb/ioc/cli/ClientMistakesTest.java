package mbfb.ioc.cli;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import picocli.CommandLine;
import picocli.CommandLine.ParameterException;

/** Only parses, so that no client can start in a process whose variables are not private. */
class ClientMistakesTest {
  @ParameterizedTest
  @CsvSource({
    "-w -1 pv, is not a number of seconds",
    "-w nan pv, is not a number of seconds",
    "-f 31 pv, from 0 to 30",
    "-# -2 pv, is not a whole number",
    "-0d pv, 'is not x, o or b'",
    "-t, Missing required parameter",
  })
  void aBadOptionIsNamed(String line, String complaint) {
    CommandLine get = new CommandLine(new GetCommand());
    assertThatThrownBy(() -> get.parseArgs(line.split(" ")))
        .isInstanceOf(ParameterException.class)
        .hasMessageContaining(complaint);
  }
}
