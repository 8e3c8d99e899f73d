package mbfb.db.calc;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.io.InputStream;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.stream.DoubleStream;
import org.junit.jupiter.api.Test;

class ExpressionTest {
  private static final double VAL = 42;

  private static double[] inputs() {
    return new double[] {
      1, 2, -3, 0.5, 0, -7.75, 255, 3e9, Double.NaN, Double.POSITIVE_INFINITY, -1e19, 1e-3
    };
  }

  private static List<String[]> answers(String name) throws IOException {
    try (InputStream in = ExpressionTest.class.getResourceAsStream(name)) {
      return new String(in.readAllBytes(), UTF_8)
          .lines()
          .filter(line -> !line.startsWith("#"))
          .map(line -> line.split("\t", -1))
          .toList();
    }
  }

  private static double number(String printed) {
    return printed.endsWith("nan")
        ? Double.NaN
        : Double.parseDouble(printed.replace("inf", "Infinity"));
  }

  /** Our answer in the table's form, with every number in Java's exact hexadecimal notation. */
  private static String answer(String text) {
    try {
      Expression expression = Expression.compile(text);
      double[] inputs = inputs();
      StringBuilder answer = new StringBuilder();
      answer.append(Double.toHexString(expression.evaluate(inputs, VAL)));
      answer.append(String.format(" %x %x", expression.inputsUsed(), expression.inputsAssigned()));
      for (int i = 0; i < inputs.length; i++) {
        if ((expression.inputsAssigned() & (1 << i)) != 0) {
          answer.append(' ').append(Double.toHexString(inputs[i]));
        }
      }
      return answer.toString();
    } catch (ExpressionException e) {
      return "error " + e.code();
    }
  }

  private static String inHexadecimal(String answer) {
    String[] words = answer.split(" ", -1);
    for (int i = 0; i < words.length && !answer.startsWith("error"); i++) {
      words[i] = i == 1 || i == 2 ? words[i] : Double.toHexString(number(words[i]));
    }
    return String.join(" ", words);
  }

  @Test
  void givesBasesAnswersToTheBit() throws IOException {
    assertThat(answers("exact.tsv"))
        .hasSizeGreaterThan(400)
        .allSatisfy(row -> assertThat(answer(row[0])).as(row[0]).isEqualTo(inHexadecimal(row[1])));
  }

  @Test
  void givesBasesTranscendentalsWithinRounding() throws Exception {
    List<String[]> rows = answers("transcendental.tsv");
    assertThat(rows).isNotEmpty();
    for (String[] row : rows) {
      double expected = number(row[1].substring(0, row[1].indexOf(' ')));
      assertThat(Expression.compile(row[0]).evaluate(inputs(), VAL))
          .as(row[0])
          .isCloseTo(expected, within(2 * Math.ulp(expected)));
    }
  }

  @Test
  void randomCoversZeroToOne() throws ExpressionException {
    Expression random = Expression.compile("RNDM");
    DoubleSummaryStatistics drawn =
        DoubleStream.generate(() -> random.evaluate(inputs(), VAL)).limit(2000).summaryStatistics();
    assertThat(drawn.getMin()).isBetween(0.0, 0.1);
    assertThat(drawn.getMax()).isBetween(0.9, 1.0);
  }

  @Test
  void namesCauseAndPosition() {
    assertThatThrownBy(() -> Expression.compile("A + Z"))
        .hasMessage("unknown or misplaced symbol at character 5");
    assertThatThrownBy(() -> Expression.compile("(A+B")).hasMessage("'(' is not closed at the end");
  }

  @Test
  void survivesWhatBaseLeavesUndefined() {
    assertThat(answer("FMOD(1)+(2,3)")).isEqualTo("error 9");
    assertThat(answer("0x80000000 % -1")).isEqualTo("0x0.0p0 0 0");
    assertThat(answer("(".repeat(2000) + "1" + ")".repeat(2000))).isEqualTo("0x1.0p0 0 0");
  }

  @Test
  void limitsStackAndLength() {
    assertThat(answer("MAX(" + "1,".repeat(78) + "1)")).isEqualTo("0x1.0p0 0 0");
    assertThat(answer("MAX(" + "1,".repeat(79) + "1)")).isEqualTo("error 10");
    assertThat(answer("1+".repeat(3000) + "1")).isEqualTo("error 10");
  }
}
