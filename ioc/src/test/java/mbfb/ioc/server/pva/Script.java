package mbfb.ioc.server.pva;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The steps of the differential test, and their transcript.
 *
 * <p>A step is {@code info}, {@code get}, {@code put} or {@code watch} with a PV, or {@code
 * unwatch}. Several PVs make one step each. After them, {@code +NAME} selects a field, {@code
 * -NAME=VALUE} is an option, and {@code NAME=VALUE} is a field to put. A step that begins with
 * {@code !} must differ from QSRV2, as docs/pvaccess.md says.
 *
 * <p>An answer shows a type by its codes, or the marked fields with their values. A real number
 * begins with {@code ~}. The updates that a step causes follow, each after its monitor's number.
 */
final class Script {
  static final Path DATABASE = Path.of("src/test/resources/pva/records.db");
  static final Path RECORDED = DATABASE.resolveSibling("answers.txt");

  private static final Pattern REAL = Pattern.compile("~(-?)(nan|inf|[\\w.+-]+)");

  private Script() {}

  static List<String> steps() throws IOException {
    return Files.readAllLines(DATABASE.resolveSibling("steps.txt")).stream()
        .filter(line -> !line.isEmpty() && !line.startsWith("#"))
        .flatMap(line -> expand(line).stream())
        .toList();
  }

  /** Returns each step with its answer. */
  static List<String> transcript(List<String> steps, Function<String, List<String>> client) {
    List<String> transcript = new ArrayList<>();
    for (String step : steps) {
      StringBuilder text = new StringBuilder(step);
      client
          .apply(step.replaceFirst("^! ", ""))
          .forEach(answer -> text.append("\n  ").append(normalize(answer)));
      transcript.add(text.toString());
    }
    return transcript;
  }

  static List<String> recorded() throws IOException {
    return List.of(Files.readString(RECORDED).strip().split("\n(?! )", -1));
  }

  private static List<String> expand(String line) {
    Matcher parts = Pattern.compile("(info |get )(.*?)( \\+.*|)").matcher(line);
    return parts.matches()
        ? Stream.of(parts.group(2).split(" ", -1))
            .map(pv -> parts.group(1) + pv + parts.group(3))
            .toList()
        : List.of(line);
  }

  /** Leaves of a time stamp only whether it is set, and writes real numbers in one way. */
  private static String normalize(String answer) {
    String timeless =
        answer
            .strip()
            .replaceAll("(secondsPastEpoch=)(?!631152000)\\d+", "$1set")
            .replaceAll("(nanoseconds)=\\d+", "$1");
    return REAL.matcher(timeless)
        .replaceAll(
            real ->
                "~"
                    + Double.parseDouble(
                        real.group(1)
                            + real.group(2).replace("nan", "NaN").replace("inf", "Infinity")));
  }
}
