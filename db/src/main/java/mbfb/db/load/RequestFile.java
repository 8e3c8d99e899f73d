package mbfb.db.load;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import mbfb.db.value.ByteText;
import mbfb.db.value.Heap;
import org.jspecify.annotations.Nullable;

/**
 * Reads a request file of EPICS autosave. Each line names a PV to save, or includes another file as
 * {@code file NAME A=1,B=2}. As in autosave, an included file has only the macros of that line.
 */
public final class RequestFile {
  private static final int MAX_DEPTH = 50;
  private static final int MAX_STEPS = 1_000_000;
  private static final Pattern INCLUDE =
      Pattern.compile("file[\\s\"]++([^\\s\",]*+)(.*+)", Pattern.DOTALL);

  /** A PV that the file names, as {@linkplain ByteText byte text}. */
  public record Request(Location location, String name) {}

  private final LoadContext context;
  private final List<Request> requests = new ArrayList<>();
  private final List<Object> openFiles = new ArrayList<>();
  private Location current;
  private int steps;

  private RequestFile(LoadContext context, Location start) {
    this.context = context;
    this.current = start;
  }

  /** Returns the PVs in the order written, and adds every fault to {@code problems}. */
  public static List<Request> read(Path file, Map<String, String> macros, Problems problems) {
    Source source = new Source.OfFile(file);
    LoadContext context = new LoadContext(new Sources(source), macros, problems, none -> {});
    RequestFile reader = new RequestFile(context, new Location(source.name(), 0));
    try {
      reader.readLines(
          new Sources.Text(source, source.identity(), source.read()), context.givenMacros, null);
    } catch (IOException e) {
      problems.addFatal(reader.current, String.valueOf(e.getMessage()));
    } catch (LimitException e) {
      context.abandon(reader.current, e);
    }
    return reader.requests;
  }

  private void readLines(Sources.Text text, MacroScope macros, @Nullable Location includedAt) {
    openFiles.add(text.identity());
    int number = 0;
    for (Iterator<String> lines = text.content().lines().iterator();
        lines.hasNext() && !context.isOver(); ) {
      String raw = lines.next();
      current = new Location(text.name(), ++number, includedAt);
      context.charge(raw.length() + 1L);
      try {
        obey(expand(raw, macros), text.source());
      } catch (SyntaxException e) {
        context.problems.add(current, e.reason());
      }
    }
    openFiles.remove(openFiles.size() - 1);
  }

  /** Returns the line without its comment, or nothing if one of its macros has failed. */
  private String expand(String raw, MacroScope macros) {
    MacroExpansion expansion = new MacroExpansion(raw, macros, false);
    context.charge(expansion.cost());
    String text = expansion.text();
    int end = Lines.commentStart(text);
    List<MacroExpansion.Failure> failures =
        expansion.failures().stream().filter(failure -> failure.offset() < end).toList();
    failures.forEach(failure -> context.report(current, failure, macros));
    return failures.isEmpty() ? text.substring(0, end).replace('\u00a0', ' ').strip() : "";
  }

  private void obey(String line, Source from) throws SyntaxException {
    if (line.isEmpty()) {
      return;
    }
    if (++steps > MAX_STEPS) {
      throw new LimitException("more than " + MAX_STEPS + " PVs and included files");
    }
    if (!Heap.hasRoomFor(0)) {
      throw new LimitException(Heap.shortage());
    }
    Matcher include = INCLUDE.matcher(line);
    if (!include.matches()) {
      requests.add(new Request(current, ByteText.fromUnicode(line.split("\\s", 2)[0])));
      return;
    }
    Sources.Text text = context.sources.find(include.group(1), from);
    if (openFiles.contains(text.identity())) {
      throw new SyntaxException("include cycle: " + text.name() + " is already being read");
    }
    if (openFiles.size() > MAX_DEPTH) {
      throw new LimitException("includes nest more than " + MAX_DEPTH + " deep");
    }
    readLines(text, macrosOf(include.group(2)), current);
  }

  /** Autosave drops the quotes, and takes both blanks and commas as separators. */
  private static MacroScope macrosOf(String definitions) {
    MacroScope macros = new MacroScope(null);
    for (String definition : definitions.replace("\"", "").split("[\\s,]+", -1)) {
      int equals = definition.indexOf('=');
      if (equals > 0) {
        macros.define(definition.substring(0, equals), definition.substring(equals + 1));
      }
    }
    return macros;
  }
}
