package mbfb.ioc.state;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import mbfb.db.value.Value;
import mbfb.driver.BoardType;
import mbfb.driver.Failures;
import mbfb.driver.Field;
import mbfb.driver.HiddenState;
import mbfb.driver.RefusedException;
import mbfb.driver.Registers;
import mbfb.driver.Role;
import mbfb.driver.RunMode;
import mbfb.driver.crate.Crate;
import mbfb.driver.recovery.BoardLease;
import mbfb.driver.recovery.CrateSnapshot;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;

/**
 * The boards' part of the saved settings and snapshots. It follows the boards from {@link #start}
 * on, and writes to them only under a lease, so a restore that fails or is killed is undone.
 */
public final class BoardSettings {
  private static final Logger LOG = LogManager.getLogger(BoardSettings.class);
  private static final String RESTORE = "a restore of settings";

  private final Crate crate;
  private final BoardNames names;
  private final boolean simulatedHere;
  private final Map<BoardType, SavedRegisters> saved = new EnumMap<>(BoardType.class);
  private final Map<BoardType, String> failures = new ConcurrentHashMap<>();

  /** With {@code simulatedHere}, the crate lives in this process, and so is new at each start. */
  public BoardSettings(Crate crate, String prefix, boolean simulatedHere) {
    this.crate = crate;
    this.names = new BoardNames(prefix);
    this.simulatedHere = simulatedHere;
  }

  /** Returns every name under which a board's setting can be saved. */
  Set<String> names() {
    return names.names(field -> true);
  }

  boolean isFactorySetting(String name) {
    return names.names(field -> field.role() == Role.CALIBRATION).contains(name);
  }

  /** Whether putting this saved name would start or stop a board, or the link between them. */
  boolean startsOrStops(String name) {
    return names
        .names(field -> field.role() == Role.START || field == Field.FPDP_RESET)
        .contains(name);
  }

  void requireIdle() throws RefusedException {
    crate.leases().requireIdle();
  }

  /** Whether an OUT link writes a board's registers or RAM, which no autosave tag may replay. */
  static boolean writesToBoard(String link) {
    String address = link.replaceFirst("@", "").strip().replaceAll("\\s+", " ");
    return address.matches("FB LOOP|FILL BUNCH_SELECT|(ADC|DAC) (FIR|TURNS|RING:LOAD)")
        || Stream.of(Field.values()).anyMatch(field -> address.matches("(ADC|DAC) " + field));
  }

  /**
   * Starts to follow the boards, once the crate is open.
   *
   * @param whenFresh is run on the bus thread when {@link #restoreFreshBoards} has work to do
   * @return a sentence for each saved value that cannot be used
   */
  List<String> start(Map<String, Value> entries, Runnable whenFresh) {
    List<String> problems = new ArrayList<>();
    Map<BoardType, Map<Field, Integer>> byBoard = decode(entries, problems);
    if (simulatedHere) {
      try {
        resumeSimulation(byBoard);
      } catch (IOException e) {
        problems.add("cannot give the simulator its saved settings: " + Failures.reason(e));
      }
    }
    for (BoardType type : BoardType.values()) {
      SavedRegisters registers = new SavedRegisters(type, byBoard.getOrDefault(type, Map.of()));
      saved.put(type, registers);
      crate.board(type).addObserver(registers);
      crate
          .board(type)
          .addListener(
              status -> {
                registers.follow(status);
                if (registers.needsRestore() && !failures.containsKey(type)) {
                  whenFresh.run();
                }
              });
    }
    return problems;
  }

  /** Gives boards that are fresh from reset their settings. Returns what stands in the way. */
  Collection<String> restoreFreshBoards() {
    saved.forEach(
        (type, registers) -> {
          try {
            restoreFresh(type, registers);
            failures.remove(type);
          } catch (IOException e) {
            String failure =
                "cannot give the " + type + " its saved settings: " + Failures.reason(e);
            if (failures.put(type, failure) == null) {
              LOG.error(failure);
            }
          }
        });
    return List.copyOf(failures.values());
  }

  /** Writes entries of an operator's snapshot to the boards: all of them, or none. */
  void restore(Map<String, Value> entries) throws IOException {
    List<String> problems = new ArrayList<>();
    Map<BoardType, Map<Field, Integer>> byBoard = decode(entries, problems);
    if (!problems.isEmpty()) {
      throw new RefusedException(problems.get(0));
    }
    if (byBoard.isEmpty()) {
      return;
    }
    try (BoardLease lease = crate.leases().exclusive(RESTORE, byBoard.keySet())) {
      lease.write(with(lease.found().only(Role.TUNING, Role.ROUTING), byBoard));
      byBoard.forEach((type, fields) -> fields.forEach(requireNonNull(saved.get(type))::requested));
      lease.commit();
    }
  }

  /** Replaces the boards' entries with what is to be saved now. */
  void update(Map<String, Value> entries) {
    saved.forEach((type, registers) -> names.encode(type, registers.values(), entries));
  }

  private void restoreFresh(BoardType type, SavedRegisters registers) throws IOException {
    if (!registers.needsRestore()) {
      return;
    }
    try (BoardLease lease = crate.leases().exclusive(RESTORE, List.of(type))) {
      // The lease may have had to wait for a procedure that has started the board.
      if (registers.needsRestore()) {
        lease.write(CrateSnapshot.EMPTY.with(type, registers.toRestore()));
        LOG.info(
            "The {} was fresh from reset, and has its saved settings again. It stays stopped.",
            type);
      }
      lease.commit();
    }
  }

  /**
   * Makes the new simulated crate look as if it had run on since the last stop, as a real one
   * would.
   */
  private void resumeSimulation(Map<BoardType, Map<Field, Integer>> byBoard) throws IOException {
    try (BoardLease lease = crate.lease(RESTORE)) {
      CrateSnapshot wanted = with(lease.found(), byBoard);
      boolean triggered =
          Objects.equals(wanted.settings(BoardType.ADC).get(Field.DELAY_TRIGGER), 1);
      Set<BoardType> running = EnumSet.noneOf(BoardType.class);
      for (BoardType type : BoardType.values()) {
        Registers board = lease.found(type).with(wanted.settings(type));
        int mode = board.get(Field.RUN_MODE);
        if (board.isEnabled()
            && (mode == RunMode.SOFTWARE || (mode == RunMode.TIMER && triggered))) {
          running.add(type);
        }
      }
      HiddenState hidden = crate.inheritedState();
      wanted = wanted.withRunning(running, hidden.delayInForce()).withMuted(hidden.isMuted());
      if (!wanted.equals(lease.found())) {
        lease.write(wanted);
      }
      lease.commit();
    }
  }

  private Map<BoardType, Map<Field, Integer>> decode(
      Map<String, Value> entries, List<String> problems) {
    Map<BoardType, Map<Field, Integer>> byBoard = new EnumMap<>(BoardType.class);
    for (BoardType type : BoardType.values()) {
      byBoard.put(type, names.decode(type, entries, problems));
    }
    byBoard.values().removeIf(Map::isEmpty);
    return byBoard;
  }

  private static CrateSnapshot with(
      CrateSnapshot snapshot, Map<BoardType, Map<Field, Integer>> byBoard) {
    CrateSnapshot result = snapshot;
    for (var board : byBoard.entrySet()) {
      result = result.with(board.getKey(), board.getValue());
    }
    return result;
  }
}
