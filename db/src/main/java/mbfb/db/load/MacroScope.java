package mbfb.db.load;

import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** Macro definitions that hide those of an enclosing scope. */
final class MacroScope {
  /** A definition as written, and whether its expansion is under way. */
  static final class Macro {
    final String text;
    boolean expanding;

    private Macro(String text) {
      this.text = text;
    }
  }

  private final @Nullable MacroScope outer;
  private final Map<String, Macro> macros = new HashMap<>();

  MacroScope(@Nullable MacroScope outer) {
    this.outer = outer;
  }

  void define(String name, String text) {
    macros.put(name, new Macro(text));
  }

  /**
   * Returns the innermost definition that is not being expanded, so that a substitution row may say
   * {@code P=$(P)sub:} and mean the P given on the command line.
   */
  @Nullable Macro find(String name) {
    Macro macro = macros.get(name);
    if (macro != null && !macro.expanding) {
      return macro;
    }
    return outer == null ? null : outer.find(name);
  }

  boolean defines(String name) {
    return macros.containsKey(name) || (outer != null && outer.defines(name));
  }

  Set<String> names() {
    Set<String> names = outer == null ? new TreeSet<>() : outer.names();
    names.addAll(macros.keySet());
    return names;
  }
}
