package mbfb.driver.recovery;

import static mbfb.driver.BoardType.ADC;
import static mbfb.driver.BoardType.DAC;

import java.io.IOException;
import java.util.Collection;
import java.util.Collections;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalInt;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.stream.Collectors;
import mbfb.driver.AdcBoard;
import mbfb.driver.BoardPair;
import mbfb.driver.BoardType;
import mbfb.driver.Field;
import mbfb.driver.Registers;
import mbfb.driver.Role;
import mbfb.driver.RunMode;

/**
 * A state of the boards that can be written to them. It is immutable, and may cover any part of the
 * settings: what it does not cover is left alone. The values are as the registers held them, even
 * if that is outside the manual's ranges.
 *
 * @param settings the covered fields of each board
 * @param running the boards that have had their start. If the snapshot covers a field of the role
 *     {@link Role#START}, writing it stops both boards and then starts these.
 * @param delayInForce the delay to start with, if it is not the one in {@link Field#DELAY}
 * @param muted whether the taps are set aside; see {@link AdcBoard#mute}
 * @param ramOverwritten the boards whose RAM may no longer hold what it did
 */
public record CrateSnapshot(
    Map<BoardType, Map<Field, Integer>> settings,
    Set<BoardType> running,
    OptionalInt delayInForce,
    boolean muted,
    Set<BoardType> ramOverwritten) {

  public static final CrateSnapshot EMPTY =
      new CrateSnapshot(Map.of(), Set.of(), OptionalInt.empty(), false, Set.of());

  /** Drops whatever belongs to fields that are not covered, so that equal states are equal. */
  public CrateSnapshot {
    Map<BoardType, Map<Field, Integer>> copy = new EnumMap<>(BoardType.class);
    settings.forEach((board, fields) -> copy.put(board, Map.copyOf(fields)));
    copy.values().removeIf(Map::isEmpty);
    settings = Collections.unmodifiableMap(copy);

    boolean starts = covers(copy, (board, field) -> field.role() == Role.START);
    running = starts ? Set.copyOf(running) : Set.of();
    delayInForce = starts ? delayInForce : OptionalInt.empty();
    muted = muted && covers(copy, (board, field) -> Field.TAPS.contains(field));
    ramOverwritten =
        ramOverwritten.stream()
            .filter(board -> copy.getOrDefault(board, Map.of()).containsKey(Field.COMMUTE))
            .collect(Collectors.toUnmodifiableSet());
  }

  /** Reads all settings of some boards, and whether they run. Call this on the bus thread. */
  public static CrateSnapshot read(BoardPair boards, Collection<BoardType> types)
      throws IOException {
    Map<BoardType, Registers> registers = new EnumMap<>(BoardType.class);
    for (BoardType type : types) {
      registers.put(type, boards.board(type).readSettings());
    }
    return of(registers, boards.adc().hiddenState().delayInForce());
  }

  /** Reads the ADC's taps, and whether they are muted. Call this on the bus thread. */
  static CrateSnapshot readFilter(BoardPair boards) throws IOException {
    return read(boards, List.of(ADC)).only((board, field) -> Field.TAPS.contains(field));
  }

  static CrateSnapshot of(Map<BoardType, Registers> registers, OptionalInt delayInForce) {
    Map<BoardType, Map<Field, Integer>> settings = new EnumMap<>(BoardType.class);
    Set<BoardType> running = EnumSet.noneOf(BoardType.class);
    registers.forEach(
        (board, found) -> {
          settings.put(board, found.values(Field.settingsOf(board)));
          if (hasStarted(board, found)) {
            running.add(board);
          }
        });
    boolean muted = registers.values().stream().anyMatch(Registers::isMuted);
    return new CrateSnapshot(settings, running, delayInForce, muted, Set.of());
  }

  /** Returns the covered fields of one board. */
  public Map<Field, Integer> settings(BoardType board) {
    return settings.getOrDefault(board, Map.of());
  }

  public boolean isEmpty() {
    return settings.isEmpty();
  }

  public boolean covers(Role role) {
    return covers(settings, (board, field) -> field.role() == role);
  }

  public boolean covers(BoardType board, Field field) {
    return settings(board).containsKey(field);
  }

  boolean coversTaps() {
    return covers(settings, (board, field) -> Field.TAPS.contains(field));
  }

  /** Returns the part that covers only the fields that pass a test. */
  public CrateSnapshot only(BiPredicate<BoardType, Field> test) {
    Map<BoardType, Map<Field, Integer>> kept = new EnumMap<>(BoardType.class);
    settings.forEach(
        (board, fields) -> {
          Map<Field, Integer> part = new HashMap<>(fields);
          part.keySet().removeIf(field -> !test.test(board, field));
          kept.put(board, part);
        });
    return new CrateSnapshot(kept, running, delayInForce, muted, ramOverwritten);
  }

  /** Returns the part that covers only the fields of some roles. */
  public CrateSnapshot only(Role... roles) {
    return only((board, field) -> List.of(roles).contains(field.role()));
  }

  /** Returns a snapshot that also covers these fields, with these values. */
  public CrateSnapshot with(BoardType board, Map<Field, Integer> values) {
    Map<BoardType, Map<Field, Integer>> all = new EnumMap<>(BoardType.class);
    all.putAll(settings);
    Map<Field, Integer> fields = new HashMap<>(settings(board));
    fields.putAll(values);
    all.put(board, fields);
    Set<BoardType> stillRunning = new HashSet<>(running);
    if (Objects.equals(values.get(Field.ACQ_ENABLE), 0)) {
      stillRunning.remove(board);
    }
    return new CrateSnapshot(all, stillRunning, delayInForce, muted, ramOverwritten);
  }

  public CrateSnapshot withMuted(boolean nowMuted) {
    return new CrateSnapshot(settings, running, delayInForce, nowMuted, ramOverwritten);
  }

  /**
   * Returns this state with these boards running, started with this delay or else with their own.
   */
  public CrateSnapshot withRunning(Set<BoardType> boards, OptionalInt delay) {
    return new CrateSnapshot(settings, boards, delay, muted, ramOverwritten);
  }

  /** Returns this state with both boards newly started by the timer, with the link out of reset. */
  public CrateSnapshot started() {
    Map<Field, Integer> enabled =
        Map.of(Field.RUN_MODE, RunMode.TIMER, Field.FPDP_RESET, 0, Field.ACQ_ENABLE, 1);
    return with(ADC, enabled)
        .with(DAC, enabled)
        .with(ADC, Map.of(Field.DELAY_TRIGGER, 1))
        .withRunning(Set.of(ADC, DAC), OptionalInt.empty());
  }

  /** Returns this state with the covered boards stopped. */
  public CrateSnapshot stopped() {
    CrateSnapshot result = this;
    for (BoardType board : settings.keySet()) {
      result = result.with(board, Map.of(Field.ACQ_ENABLE, 0));
    }
    return result;
  }

  CrateSnapshot withRamOverwritten(BoardType board) {
    Set<BoardType> boards = new HashSet<>(ramOverwritten);
    boards.add(board);
    return new CrateSnapshot(settings, running, delayInForce, muted, boards);
  }

  /** Returns this snapshot, extended by whatever only the other covers. */
  public CrateSnapshot extendedBy(CrateSnapshot other) {
    CrateSnapshot merged = other;
    for (BoardType board : settings.keySet()) {
      merged = merged.with(board, settings(board));
    }
    CrateSnapshot runState = covers(Role.START) ? this : other;
    Set<BoardType> rams = new HashSet<>(ramOverwritten);
    rams.addAll(other.ramOverwritten);
    return new CrateSnapshot(
        merged.settings,
        runState.running,
        runState.delayInForce,
        coversTaps() ? muted : other.muted,
        rams);
  }

  /**
   * Writes whatever differs, in the one order that is safe for the beam. Call this on the bus
   * thread. After a failure the boards are in between, and writing the snapshot again is safe.
   */
  void writeTo(BoardPair boards) throws IOException {
    new SnapshotWriter(this, boards).write();
  }

  /**
   * The ADC has no status bit for its start. If it is set to send, data on the link shows it.
   * Otherwise it is taken to have started if its timer has fired or it needs none.
   */
  private static boolean hasStarted(BoardType board, Registers found) {
    if (board == DAC) {
      return found.isEnabled() && found.isSet(Field.STARTED);
    }
    if (found.isSetToSend()) {
      return found.isSet(Field.DVALID);
    }
    return found.isEnabled()
        && (found.get(Field.RUN_MODE) == RunMode.SOFTWARE || found.isSet(Field.DELAY_TRIGGER));
  }

  private static boolean covers(
      Map<BoardType, Map<Field, Integer>> settings, BiPredicate<BoardType, Field> test) {
    return settings.entrySet().stream()
        .anyMatch(
            board ->
                board.getValue().keySet().stream()
                    .anyMatch(field -> test.test(board.getKey(), field)));
  }
}
