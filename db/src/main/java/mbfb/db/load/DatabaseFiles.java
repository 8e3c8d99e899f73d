package mbfb.db.load;

import java.io.IOException;
import java.nio.file.Path;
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

  private DatabaseFiles() {}

  /** Reads a file, as a substitution file if its name ends like one. */
  public static void read(
      Path file, Map<String, String> macros, Problems problems, Consumer<Definition> sink) {
    readSource(new Source.OfFile(file), null, macros, problems, sink);
  }

  /**
   * Reads a file that may also use templates from the class path.
   *
   * @param folder the folder of those templates, as {@code anchor.getResource} takes it; it is
   *     empty or ends in a slash
   */
  public static void read(
      Path file,
      Map<String, String> macros,
      Problems problems,
      Consumer<Definition> sink,
      Class<?> anchor,
      String folder) {
    Source bundled = new Source.OfResource(anchor, folder);
    readSource(new Source.OfFile(file), bundled, macros, problems, sink);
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
    readSource(new Source.OfResource(anchor, name), null, macros, problems, sink);
  }

  private static void readSource(
      Source source,
      @Nullable Source bundled,
      Map<String, String> macros,
      Problems problems,
      Consumer<Definition> sink) {
    Sources.Text text;
    try {
      text = new Sources.Text(source, source.identity(), source.read());
    } catch (IOException e) {
      problems.add(new Location(source.name(), 0), String.valueOf(e.getMessage()));
      return;
    }
    LoadContext context = new LoadContext(new Sources(source, bundled), macros, problems, sink);
    if (SUBSTITUTION_FILE.matcher(source.name()).find()) {
      SubstitutionParser.parse(context, text);
    } else {
      DatabaseParser.parse(context, text, context.givenMacros, null);
    }
  }
}
