package mbfb.ioc;

import static org.assertj.core.api.Assertions.assertThat;

import java.lang.reflect.Method;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

class LauncherTest {
  /** The JVM ignores a compiler option for a method that has been renamed, and says nothing. */
  @Test
  void theMethodsThatItNamesToTheCompilerExist() throws Exception {
    List<MatchResult> named =
        Pattern.compile("(mbfb\\.[\\w.]+)::(\\w*)")
            .matcher(Files.readString(Path.of("../mbfb")))
            .results()
            .toList();

    assertThat(named).isNotEmpty();
    for (MatchResult method : named) {
      assertThat(Class.forName(method.group(1)).getDeclaredMethods())
          .as(method.group())
          .extracting(Method::getName)
          .anyMatch(name -> method.group(2).isEmpty() || name.equals(method.group(2)));
    }
  }
}
