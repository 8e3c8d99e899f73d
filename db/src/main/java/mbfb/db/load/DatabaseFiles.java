package mbfb.db.load;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads database, template and substitution files.
 *
 * <p>Each method gives {@code sink} the definitions in the order written, on the calling thread,
 * and adds every fault to {@code problems}. A faulty statement is left out and reading goes on, so
 * the definitions are complete only if no problem was added.
 *
 * <p>Macro values are Unicode and in the form that {@link Macros#parse} gives: they may refer to
 * other macros, and their quotes and backslashes are removed when they are used.
 */
public final class DatabaseFiles {
  private static final Pattern SUBSTITUTION_FILE =
      Pattern.compile("\\.(substitutions?|subst|subs?)$", Pattern.CASE_INSENSITIVE);

  private static final Pattern SHELL_COMMAND =
      Pattern.compile("[ \t]*+(dbLoad(Records|Template|Database)|epicsEnvSet|iocInit)\\b");

  private DatabaseFiles() {}

  /** Reads a file, as a substitution file if its name ends like one. */
  public static void read(
      Path file, Map<String, String> macros, Problems problems, Consumer<Definition> sink) {
    readSource(new Source.OfFile(file), macros, problems, sink);
  }

  /**
   * Reads {@code anchor.getResource(name)}. The files that it names must be beside it, or have an
   * absolute resource name.
   */
  public static void readResource(
      Class<?> anchor,
      String name,
      Map<String, String> macros,
      Problems problems,
      Consumer<Definition> sink) {
    readSource(new Source.OfResource(anchor, name), macros, problems, sink);
  }

  private static void readSource(
      Source source, Map<String, String> macros, Problems problems, Consumer<Definition> sink) {
    Sources.Text text;
    try {
      text = new Sources.Text(source, source.identity(), source.read());
    } catch (IOException | LimitException e) {
      problems.addFatal(new Location(source.name(), 0), String.valueOf(e.getMessage()));
      return;
    }
    String advice = adviceOnOtherKind(text);
    if (advice != null) {
      problems.addFatal(new Location(source.name(), 0), advice);
      return;
    }
    LoadContext context = new LoadContext(new Sources(source), macros, problems, sink);
    if (SUBSTITUTION_FILE.matcher(source.name()).find()) {
      SubstitutionParser.parse(context, text);
    } else {
      DatabaseParser.parse(context, text, context.givenMacros, null);
    }
  }

  /** Says what to do with one of a C IOC's other files. Returns null if this may be a database. */
  private static @Nullable String adviceOnOtherKind(Sources.Text text) {
    String name = text.name().toLowerCase(Locale.ROOT);
    if (name.endsWith(".cmd")
        || name.endsWith(".iocsh")
        || text.content()
            .lines()
            .limit(1000)
            .anyMatch(line -> SHELL_COMMAND.matcher(line).lookingAt())) {
      return "this is a start-up script, which mbfb does not run; give --db FILE -m MACROS for each"
          + " dbLoadRecords or dbLoadTemplate, --acf for asSetFilename, and --req for"
          + " create_monitor_set";
    }
    return switch (name.substring(name.lastIndexOf('.') + 1)) {
      case "req" -> "this is an autosave request file; give it with --req";
      case "sav" -> "this is a file of saved values; read it with 'mbfb import'";
      case "acf" -> "this is an access security file; give it with --acf";
      default -> null;
    };
  }
}
