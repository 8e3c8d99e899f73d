package mbfb.ioc.feedback;

import java.io.IOException;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import mbfb.driver.Machine;
import mbfb.ioc.analysis.FitWindow;
import mbfb.ioc.analysis.GrowDampFit.Timing;
import mbfb.ioc.export.DataFile;
import mbfb.ioc.export.DataReader;

/**
 * What the analysis of a {@link Transient} has to know that its samples do not show.
 *
 * @param knownFs the frequency to fit at, if it need not be looked for
 * @param limit the beam's RMS, in counts, that the procedure was not to exceed
 */
record TransientPlan(
    Timing timing,
    OptionalInt driven,
    OptionalDouble knownFs,
    int drivenTurn,
    long openTurns,
    boolean limited,
    double limit) {

  void addTo(DataFile members) {
    members
        .integer("open_from", timing.openFrom())
        .integer("open_until", timing.openUntil())
        .integer("closed_from", timing.closedFrom())
        .integer("driven_turn", drivenTurn)
        .integer("open_turns", openTurns)
        .integer("limited", limited ? 1 : 0)
        .real("limit", limit);
    driven.ifPresent(mode -> members.integer("driven_mode", mode));
    knownFs.ifPresent(hertz -> members.real("fs", hertz));
  }

  static TransientPlan read(DataReader members, FitWindow window) throws IOException {
    return new TransientPlan(
        new Timing(
            (int) members.number("open_from"),
            (int) members.number("open_until"),
            (int) members.number("closed_from"),
            window),
        members.has("driven_mode")
            ? OptionalInt.of(members.whole("driven_mode", 0, Machine.BUNCHES - 1))
            : OptionalInt.empty(),
        members.has("fs") ? OptionalDouble.of(members.number("fs")) : OptionalDouble.empty(),
        (int) members.number("driven_turn"),
        (long) members.number("open_turns"),
        members.number("limited") != 0,
        members.number("limit"));
  }
}
