package mbfb.db.load;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The lines of a database file and of the files it includes, with macros expanded. */
final class Lines {
  private static final int MAX_INCLUDE_DEPTH = 50;
  private static final int MAX_INCLUDES = 100_000;
  private static final Pattern SUBSTITUTE = Pattern.compile("\\s*substitute\\s*\"(.*)\"\\s*");
  private static final Pattern NAMES_FILES = Pattern.compile("\\s*(include|path|addpath)\\b");

  /**
   * One line, with its macros expanded.
   *
   * @param expanded false if a macro could not be expanded; that has already been reported
   */
  record Line(Location location, String text, boolean expanded) {}

  private static final class OpenFile {
    final Sources.Text text;
    int offset;
    int lineNumber;

    /** The rest of the line after an include statement, to be read when the included file ends. */
    @Nullable Line rest;

    OpenFile(Sources.Text text) {
      this.text = text;
    }
  }

  private final LoadContext context;
  private final MacroScope macros;
  private final @Nullable Location row;
  private final Deque<OpenFile> including = new ArrayDeque<>();
  private OpenFile file;
  private int includes;

  Lines(LoadContext context, Sources.Text text, MacroScope macros, @Nullable Location row) {
    this.context = context;
    this.macros = new MacroScope(macros);
    this.row = row;
    this.file = new OpenFile(text);
  }

  /** The place of the line read last. */
  Location location() {
    return new Location(file.text.name(), file.lineNumber, row);
  }

  /** Returns the next line, or null after the last. */
  @Nullable Line next() {
    while (!context.isOver()) {
      String content = file.text.content();
      if (file.offset < content.length()) {
        int end = content.indexOf('\n', file.offset);
        String raw = content.substring(file.offset, end < 0 ? content.length() : end);
        file.offset += raw.length() + 1;
        file.lineNumber++;
        context.charge(raw.length() + 1L);
        if (!obeySubstitute(raw)) {
          return expand(raw);
        }
      } else if (including.isEmpty()) {
        break;
      } else {
        file = including.pop();
        return file.rest;
      }
    }
    return null;
  }

  /**
   * Continues with the lines of another file. When that file ends, {@code rest} is the next line.
   */
  void include(String name, Line rest) throws SyntaxException {
    if (++includes > MAX_INCLUDES) {
      throw new LimitException("more than " + MAX_INCLUDES + " includes");
    }
    if (including.size() >= MAX_INCLUDE_DEPTH) {
      throw new LimitException("includes nest more than " + MAX_INCLUDE_DEPTH + " deep");
    }
    Sources.Text text = context.sources.find(name, file.text.source());
    requireNoCycle(text);
    context.charge(rest.text().length());
    file.rest = rest;
    including.push(file);
    file = new OpenFile(text);
  }

  private void requireNoCycle(Sources.Text text) throws SyntaxException {
    if (file.text.identity().equals(text.identity())) {
      throw new SyntaxException("include cycle: this file includes itself");
    }
    for (OpenFile outer : including) {
      if (outer.text.identity().equals(text.identity())) {
        throw new SyntaxException(
            "include cycle: " + outer.text.name() + ":" + outer.lineNumber + " led to this file");
      }
    }
  }

  /**
   * Applies a {@code substitute "A=1,B=2"} line, and returns false for any other line. The values
   * are expanded only when they are used.
   */
  private boolean obeySubstitute(String raw) {
    if (!raw.contains("substitute")) {
      return false;
    }
    Matcher line = SUBSTITUTE.matcher(raw.substring(0, commentStart(raw)));
    if (!line.matches()) {
      return false;
    }
    try {
      Macros.parse(line.group(1)).forEach(macros::define);
    } catch (IllegalArgumentException e) {
      context.problems.add(location(), String.valueOf(e.getMessage()));
    }
    return true;
  }

  private Line expand(String raw) {
    Location location = location();
    if (!MacroExpansion.mayHoldReference(raw)) {
      return new Line(location, raw, true);
    }
    MacroExpansion expansion =
        new MacroExpansion(raw, macros, NAMES_FILES.matcher(raw).lookingAt());
    context.charge(expansion.cost());
    String text = expansion.text();
    boolean expanded = true;
    if (!expansion.failures().isEmpty()) {
      // A failed macro inside a comment is no error. The comment's start is known only after
      // expansion, because a macro may supply the #.
      int comment = commentStart(text);
      for (MacroExpansion.Failure failure : expansion.failures()) {
        if (failure.offset() < comment) {
          context.report(location, failure, macros);
          // A C IOC loads the line with the reference in it.
          expanded = context.problems.isLenient();
        }
      }
    }
    if (expanded && row != null && MacroExpansion.mayHoldReference(text)) {
      // A row written for msi uses \$(P) to leave a macro for the IOC to expand, so expand once
      // more.
      expansion = new MacroExpansion(text, context.givenMacros, false);
      context.charge(expansion.cost());
      text = expansion.text();
    }
    return new Line(location, text, expanded);
  }

  static int commentStart(String text) {
    int i = 0;
    while (i < text.length() && text.charAt(i) != '#') {
      char c = text.charAt(i);
      int end = c == '"' || c == '\'' ? Quoted.end(text, i) : i + 1;
      i = end < 0 ? text.length() : end;
    }
    return i;
  }
}
