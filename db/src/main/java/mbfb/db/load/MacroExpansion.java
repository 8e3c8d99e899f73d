package mbfb.db.load;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One line with its macros expanded: {@code $(NAME)} or {@code ${NAME}}, with an optional {@code
 * =default} and {@code ,LOCAL=value} definitions, all of which may hold further references.
 *
 * <p>Nothing is expanded after a backslash or within single quotes. The line keeps its own quotes
 * and backslashes; those within a reference or a macro's value are removed.
 */
final class MacroExpansion {
  private static final int MAX_DEPTH = 100;
  private static final int MAX_GROWTH = 1 << 20;

  /**
   * Each reference counts as this many extra characters, so that very many empty ones also reach
   * the limit.
   */
  private static final int REFERENCE_COST = 8;

  enum Cause {
    UNDEFINED,
    RECURSIVE,
    UNCLOSED
  }

  /** A reference that could not be expanded, and where it stands in the expanded line. */
  record Failure(int offset, String name, Cause cause) {}

  private final StringBuilder line = new StringBuilder();
  private final List<Failure> failures = new ArrayList<>();
  private final boolean withEnvironment;
  private final long maxCost;
  private long cost;

  /**
   * Expands {@code text}. A reference that fails is left as {@code $(NAME)}.
   *
   * @param withEnvironment whether environment variables stand in for undefined macros
   * @throws LimitException if the macros nest too deeply or grow too large
   */
  MacroExpansion(String text, MacroScope scope, boolean withEnvironment) {
    this.withEnvironment = withEnvironment;
    this.maxCost = (long) REFERENCE_COST * text.length() + MAX_GROWTH;
    copy(text, 0, "", scope, line, 0);
  }

  static boolean mayHoldReference(String text) {
    return text.indexOf('$') >= 0;
  }

  String text() {
    return line.toString();
  }

  List<Failure> failures() {
    return failures;
  }

  /**
   * Returns how many characters the expansion has read, which counts towards the limit on a file's
   * size.
   */
  long cost() {
    return cost;
  }

  /**
   * Expands text up to one of the characters in {@code stops}, and returns the index reached. If
   * {@code out} is null, it only finds that index.
   */
  private int copy(
      String text,
      int from,
      String stops,
      MacroScope scope,
      @Nullable StringBuilder out,
      int depth) {
    if (depth > MAX_DEPTH) {
      throw new LimitException("macros nest more than " + MAX_DEPTH + " deep");
    }
    boolean keepQuoting = depth == 0;
    char quote = 0;
    int i = from;
    while (i < text.length() && stops.indexOf(text.charAt(i)) < 0) {
      if (quote != '\'' && (text.startsWith("$(", i) || text.startsWith("${", i))) {
        i = reference(text, i, scope, out, depth + 1);
        continue;
      }
      char c = text.charAt(i++);
      boolean escape = c == '\\' && i < text.length();
      boolean quoting = quote == 0 ? c == '"' || c == '\'' : c == quote;
      if (quoting) {
        quote = quote == 0 ? c : 0;
      }
      if (keepQuoting || !(escape || quoting)) {
        append(out, c);
      }
      if (escape) {
        append(out, text.charAt(i++));
      }
    }
    charge(i - from);
    return i;
  }

  /** Expands the reference that starts at {@code from} and returns the index after it. */
  private int reference(
      String text, int from, MacroScope scope, @Nullable StringBuilder out, int depth) {
    charge(REFERENCE_COST);
    boolean round = text.charAt(from + 1) == '(';
    String nameStops = round ? "=,)" : "=,}";
    String valueStops = round ? ",)" : ",}";
    StringBuilder name = scratch(out);
    int i = copy(text, from + 2, nameStops, scope, name, depth);
    int defaultStart = text.startsWith("=", i) ? i + 1 : -1;
    if (defaultStart >= 0) {
      i = copy(text, defaultStart, valueStops, scope, null, depth);
    }
    MacroScope inner = text.startsWith(",", i) ? new MacroScope(scope) : scope;
    while (text.startsWith(",", i)) {
      StringBuilder localName = scratch(out);
      i = copy(text, i + 1, nameStops, inner, localName, depth);
      if (text.startsWith("=", i)) {
        StringBuilder value = scratch(out);
        int known = failures.size();
        i = copy(text, i + 1, valueStops, inner, value, depth);
        // A failed reference stays in the value, and fails again if the value is used.
        failures.subList(known, failures.size()).clear();
        inner.define(String.valueOf(localName), String.valueOf(value));
      }
    }
    if (out != null) {
      String key = String.valueOf(name);
      if (i == text.length()) {
        fail(key, Cause.UNCLOSED, out);
      } else if (!substitute(key, inner, out, depth)) {
        if (defaultStart >= 0) {
          copy(text, defaultStart, valueStops, inner, out, depth);
        } else {
          fail(key, inner.defines(key) ? Cause.RECURSIVE : Cause.UNDEFINED, out);
        }
      }
    }
    return Math.min(i + 1, text.length());
  }

  private boolean substitute(String name, MacroScope scope, StringBuilder out, int depth) {
    MacroScope.Macro macro = scope.find(name);
    if (macro != null) {
      macro.expanding = true;
      try {
        copy(macro.text, 0, "", scope, out, depth);
      } finally {
        macro.expanding = false;
      }
      return true;
    }
    String variable = withEnvironment ? System.getenv(name) : null;
    if (variable != null) {
      charge(variable.length());
      out.append(variable);
    }
    return variable != null;
  }

  private void fail(String name, Cause cause, StringBuilder out) {
    failures.add(new Failure(line.length(), name, cause));
    out.append("$(").append(name).append(cause == Cause.UNCLOSED ? "" : ")");
  }

  private void charge(int characters) {
    cost += characters;
    if (cost > maxCost) {
      throw new LimitException("macros add more than " + (MAX_GROWTH >> 20) + " MiB to this line");
    }
  }

  private static @Nullable StringBuilder scratch(@Nullable StringBuilder out) {
    return out == null ? null : new StringBuilder();
  }

  private static void append(@Nullable StringBuilder out, char c) {
    if (out != null) {
      out.append(c);
    }
  }
}
