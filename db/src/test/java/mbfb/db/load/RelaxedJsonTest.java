package mbfb.db.load;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.util.Arrays;
import mbfb.db.value.ByteText;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RelaxedJsonTest {
  @Test
  void keepsTheOrderOfKeys() {
    assertThat(RelaxedJson.parse("{ z: {}, /* c */ 'a': [[], true,], \"m\": null, } // end"))
        .hasToString("{z={}, a=[[], true], m=null}");
  }

  @Test
  void tellsIntegersFromReals() {
    assertThat(RelaxedJson.parse("[+1, -0x1F, 9223372036854775807, 1., .5, 1e2, NaN, -Infinity]"))
        .isEqualTo(
            Arrays.asList(
                1L, -31L, Long.MAX_VALUE, 1.0, 0.5, 100.0, Double.NaN, Double.NEGATIVE_INFINITY));
  }

  @Test
  void translatesEscapesToByteText() {
    assertThat(RelaxedJson.parse("'\\'\\n\\\\u\\xb5\\u00b5\\ud83d\\ude00'"))
        .isEqualTo("'\n\\uµ" + ByteText.fromUnicode("µ😀"));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          {a: word}           | expected a value before: word}
          {a 1}               | expected ':' before: 1}
          {1: 2}              | expected a key
          [1,,]               | expected a value
          [1                  | expected ',' or ']' but the text ends
          1 2                 | expected the end
          01                  | expected a value
          "open               | closing quote missing
          "\\x4"              | needs 2 hexadecimal digits
          9223372036854775808 | does not fit in 64 bits
          1e999               | too large
          /* open             | comment is not closed
          """)
  void namesTheCause(String text, String cause) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> RelaxedJson.parse(text))
        .withMessageContaining(cause);
  }

  @Test
  void limitsDepth() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> RelaxedJson.parse("[".repeat(100_000)))
        .withMessage("JSON nests more than 64 deep");
  }
}
