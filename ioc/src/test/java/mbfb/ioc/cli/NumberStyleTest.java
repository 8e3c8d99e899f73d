package mbfb.ioc.cli;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class NumberStyleTest {
  /** The expected text is that of C's printf. */
  @ParameterizedTest
  @CsvSource({
    "0, g, 6, 0",
    "-0.0, g, 6, -0",
    "0, e, 2, 0.00e+00",
    "100000, g, 6, 100000",
    "999999.5, g, 6, 1e+06",
    "0.0001, g, 6, 0.0001",
    "0.00009999999, g, 6, 0.0001",
    "0.00001, g, 6, 1e-05",
    "25, g, 0, 2e+01",
    "0.1, g, 17, 0.10000000000000001",
    "4.9e-324, g, 6, 4.94066e-324",
    "1e300, e, 0, 1e+300",
    "9.996, e, 2, 1.00e+01",
    "1.005, f, 2, 1.00",
    "2.5, f, 0, 2",
    "-0.001, f, 1, -0.0",
    "NaN, f, 2, nan",
    "-Infinity, g, 6, -inf",
  })
  void realsLookAsInC(double number, char conversion, int digits, String expected) {
    assertThat(NumberStyle.real(number, conversion, digits)).isEqualTo(expected);
  }
}
