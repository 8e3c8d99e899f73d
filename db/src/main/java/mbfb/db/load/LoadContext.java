package mbfb.db.load;

import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import mbfb.db.value.Heap;

/** The state that the parsers share while they read one file and all the files that it names. */
final class LoadContext {
  private static final int MAX_MEBIBYTES = 512;
  private static final int MAX_DEFINITIONS = 1_000_000;

  final Sources sources;
  final Problems problems;

  /** The macros given with the file. */
  final MacroScope givenMacros = new MacroScope(null);

  private final Consumer<Definition> sink;
  private final Set<List<String>> reportedMacros = new HashSet<>();
  private long characters;
  private int definitions;

  LoadContext(
      Sources sources, Map<String, String> macros, Problems problems, Consumer<Definition> sink) {
    this.sources = sources;
    this.problems = problems;
    this.sink = sink;
    macros.forEach(givenMacros::define);
  }

  void emit(Definition definition) {
    if (++definitions > MAX_DEFINITIONS) {
      throw new LimitException("more than " + MAX_DEFINITIONS + " records and aliases");
    }
    if (!Heap.hasRoomFor(0)) {
      throw new LimitException(Heap.shortage());
    }
    sink.accept(definition);
  }

  /**
   * Counts characters that were read or produced, and throws once their total exceeds the limit.
   */
  void charge(long count) {
    characters += count;
    if (characters > (long) MAX_MEBIBYTES << 20) {
      throw new LimitException(
          "more than " + MAX_MEBIBYTES + " MiB of text after includes and substitutions");
    }
  }

  void abandon(Location location, LimitException cause) {
    problems.stop(location, cause.getMessage() + "; the rest is not read");
  }

  boolean isOver() {
    return problems.isFull();
  }

  /** Reports a macro at its first failure in each file, not on every line that uses it. */
  void report(Location location, MacroExpansion.Failure failure, MacroScope scope) {
    String name = failure.name();
    if (problems.isFull() || !reportedMacros.add(List.of(location.file(), name))) {
      return;
    }
    String macro = "macro " + Problems.quote(name);
    problems.add(
        location,
        switch (failure.cause()) {
          case UNCLOSED -> macro + " has no closing bracket";
          case RECURSIVE -> macro + " is defined in terms of itself";
          case UNDEFINED -> {
            String suggestion = Problems.suggestion(name, scope.names());
            yield macro
                + " is not defined"
                + (suggestion.isEmpty() ? "; give it a value or a default" : suggestion);
          }
        });
  }
}
