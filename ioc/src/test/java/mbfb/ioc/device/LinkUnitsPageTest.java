package mbfb.ioc.device;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

/** Keeps the table of link units in docs/configuration.md true. */
class LinkUnitsPageTest {
  private static final Pattern QUOTED = Pattern.compile("`(\\w+)`");

  @Test
  void thePageListsExactlyTheUnitsThatTheTemplatesUse() throws Exception {
    List<String> listed =
        Files.readAllLines(Path.of("../docs/configuration.md")).stream()
            .dropWhile(line -> !line.startsWith("| Unit |"))
            .takeWhile(line -> line.startsWith("|"))
            .flatMap(row -> QUOTED.matcher(row.split("\\|", -1)[1]).results())
            .map(unit -> unit.group(1))
            .toList();
    List<String> used =
        Templates.read().stream()
            .filter(pv -> pv.get("DTYP").equals("mbfb"))
            .map(pv -> pv.link().substring(1, pv.link().indexOf(' ')))
            .distinct()
            .toList();

    assertThat(listed).isNotEmpty().containsExactlyInAnyOrderElementsOf(used);
  }
}
