package mbfb.db.core;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import mbfb.db.value.BreakpointTable;
import org.jspecify.annotations.Nullable;

/** The choices of LINR in one database, and the tables behind them. Only loading changes them. */
public final class BreakpointTables {
  /** The index of the first choice that names a table. */
  public static final int FIRST = 3;

  private final Map<String, BreakpointTable> tables = new HashMap<>();

  /** These are Base's choices. A table with any other name is added after them. */
  private final List<String> choices =
      new ArrayList<>(
          List.of(
              "NO CONVERSION",
              "SLOPE",
              "LINEAR",
              "typeKdegF",
              "typeKdegC",
              "typeJdegF",
              "typeJdegC",
              "typeEdegF(ixe only)",
              "typeEdegC(ixe only)",
              "typeTdegF",
              "typeTdegC",
              "typeRdegF",
              "typeRdegC",
              "typeSdegF",
              "typeSdegC"));

  BreakpointTables() {}

  /** Returns the table that a value of LINR names, or null if none is loaded. */
  public @Nullable BreakpointTable find(int choice) {
    return choice < choices.size() ? tables.get(choices.get(choice)) : null;
  }

  List<String> choices() {
    return Collections.unmodifiableList(choices);
  }

  /** Adds a table. As in Base, the first table of a name stays. */
  void add(String name, BreakpointTable table) {
    if (tables.putIfAbsent(name, table) == null && !choices.contains(name)) {
      choices.add(name);
    }
  }
}
