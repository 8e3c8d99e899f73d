package mbfb.db.load;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

class ProblemsTest {
  @Test
  void escapesControlCharacters() {
    assertThat(new Problem(new Location("a\n.db", 3), "µ \033[2J"))
        .hasToString("a\\x0a.db:3: µ \\x1b[2J");
  }

  @Test
  void showsATemplatesLineForThreeRowsAtMost() {
    Problems problems = new Problems();
    for (int row = 1; row < 50; row++) {
      problems.add(new Location("t", 7, new Location("s", row)), "bad " + row);
    }
    assertThat(Loaded.lines(problems))
        .containsExactly(
            "t:7: bad 1 (loaded by s:1)",
            "t:7: bad 2 (loaded by s:2)",
            "t:7: bad 3 (loaded by s:3)");
  }

  @Test
  void suggestsOnlyNearWords() {
    List<String> known = List.of("DESC", "DISV", "EGU", "A");
    assertThat(Problems.suggestion("DSEC", known)).isEqualTo("; did you mean DESC?");
    assertThat(Problems.suggestion("egu", known)).isEqualTo("; did you mean EGU?");
    assertThat(Problems.suggestion("HOPR", known)).isEmpty();
    assertThat(Problems.suggestion("Z", known)).isEmpty();
  }
}
