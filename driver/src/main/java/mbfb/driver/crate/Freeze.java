package mbfb.driver.crate;

import java.io.IOException;
import java.util.EnumMap;
import java.util.Map;
import java.util.OptionalInt;
import mbfb.driver.Board;
import mbfb.driver.Commute;
import mbfb.driver.Field;
import mbfb.driver.Register;
import mbfb.driver.Registers;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.jspecify.annotations.Nullable;

/**
 * Stops a board's recording for a capture, with no change to what reaches the beam, and remembers
 * how to resume until that has worked. Belongs to the bus's thread.
 */
final class Freeze {
  private static final Logger LOG = LogManager.getLogger(Freeze.class);

  private final Board board;
  private @Nullable LockFile lockFile;
  private Map<Field, Integer> frozen = Map.of();
  private Map<Field, Integer> original = Map.of();
  private volatile boolean resumeDue;
  private volatile boolean held;

  Freeze(Board board) {
    this.board = board;
  }

  /** Notes each freeze in the file from now on, and takes over one that is noted there. */
  void keepNotesIn(LockFile file) throws IOException {
    lockFile = file;
    OptionalInt left = file.leftFrozen();
    if (left.isPresent() && Commute.in(left.getAsInt()).records()) {
      LOG.warn(
          "The last IOC died during a capture of the {}; resuming its recording", board.type());
      plan(left.getAsInt());
      end();
    }
  }

  /** The settings that the freeze has replaced; empty when there is none. */
  Map<Field, Integer> original() {
    return original;
  }

  void begin(Registers found) throws IOException {
    plan(found.word(Register.CONTROL));
    resumeDue = false;
    board.write(frozen);
  }

  /** Makes {@link #resumeIfDue} resume. For any thread, since the bus's may be hanging. */
  void end() {
    resumeDue = true;
  }

  /** While held, a freeze outlasts the captures that end meanwhile. For any thread. */
  void setHeld(boolean held) {
    this.held = held;
  }

  boolean isHeld() {
    return held;
  }

  /** Returns whether it wrote. A board that was reset or changed meanwhile is left alone. */
  boolean resumeIfDue(Registers now) throws IOException {
    if (original.isEmpty() || !resumeDue || held) {
      return false;
    }
    boolean stillFrozen = now.equals(now.with(frozen));
    if (stillFrozen) {
      board.write(original);
    }
    forget();
    return stillFrozen;
  }

  /** Writes an operator's setting. One that the freeze has replaced ends it, in the same write. */
  void write(Field field, int value) throws IOException {
    if (!original.containsKey(field)) {
      board.write(field, value);
      return;
    }
    Map<Field, Integer> settings = new EnumMap<>(original);
    settings.put(field, value);
    board.write(settings);
    forget();
  }

  void forget() throws IOException {
    original = Map.of();
    note(OptionalInt.empty());
  }

  private void plan(int control) throws IOException {
    note(OptionalInt.of(control));
    int pass = Commute.PASS.bits();
    Commute commute = Commute.in(control);
    if (commute.passes()) {
      frozen = Map.of(Field.COMMUTE, pass);
      original = Map.of(Field.COMMUTE, commute.bits());
    } else {
      // No mode neither records nor sends, so the link is held in reset to keep the loop open.
      frozen = Map.of(Field.COMMUTE, pass, Field.FPDP_RESET, 1);
      original =
          Map.of(
              Field.COMMUTE, commute.bits(), Field.FPDP_RESET, Field.FPDP_RESET.extract(control));
    }
  }

  private void note(OptionalInt controlBeforeFreeze) throws IOException {
    if (lockFile != null) {
      lockFile.noteFreeze(controlBeforeFreeze);
    }
  }
}
