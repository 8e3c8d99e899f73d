package mbfb.driver.recovery;

import java.util.EnumSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import mbfb.driver.BoardType;
import mbfb.driver.Commute;
import mbfb.driver.Registers;
import mbfb.driver.Role;

/**
 * What may be written back of a snapshot, given what has happened to the boards since it was taken.
 * Working it out needs no bus access.
 *
 * @param remark why the boards will be safe but not as they were found, if that is so
 * @param lostRams the RAMs whose overwritten words nobody holds any longer
 */
record RestorePlan(CrateSnapshot target, Optional<String> remark, Set<BoardType> lostRams) {
  /**
   * Makes the plan for boards that now hold these registers.
   *
   * @param late whether the lease is over, so that anything may have happened to the boards since
   */
  static RestorePlan of(CrateSnapshot snapshot, Map<BoardType, Registers> now, boolean late) {
    CrateSnapshot target = snapshot;
    Set<BoardType> lostRams = EnumSet.noneOf(BoardType.class);
    String remark = null;
    boolean stop = false;
    for (var reading : now.entrySet()) {
      BoardType board = reading.getKey();
      Registers registers = reading.getValue();
      if (late && hasLostRam(snapshot, board, registers)) {
        lostRams.add(board);
      }
      if (wasReset(snapshot, board, registers)) {
        remark = "the " + board + " was reset meanwhile, and stays stopped";
        stop |= snapshot.covers(Role.START);
        target = afterReset(target, board, registers);
      } else if (isFreeze(snapshot) && !isFrozen(snapshot, board, registers)) {
        target = target.only((type, field) -> type != board); // Somebody else has routed it since.
      } else if (late && hasLostPlayback(snapshot, board, registers)) {
        remark = "the " + board + "'s playback is lost, so the boards are stopped";
        stop = true;
        target = target.with(board, Commute.RECORD.routing());
      } else if (late && snapshot.running().contains(board) && !registers.isEnabled()) {
        // Only an operator starts a board that may have been stopped on purpose.
        remark = "the boards stay stopped: put FB:START";
        stop = true;
      }
    }
    return new RestorePlan(stop ? target.stopped() : target, Optional.ofNullable(remark), lostRams);
  }

  /**
   * A board that was reset gets only its numbers back. It stays stopped, with the control word that
   * shows the reset.
   */
  static CrateSnapshot afterReset(CrateSnapshot snapshot, BoardType board, Registers now) {
    return wasReset(snapshot, board, now)
        ? snapshot.only(
            (type, field) ->
                type != board || field.role() == Role.TUNING || field.role() == Role.CALIBRATION)
        : snapshot;
  }

  private static boolean wasReset(CrateSnapshot snapshot, BoardType board, Registers now) {
    return now.isFreshFromReset() && !now.with(snapshot.settings(board)).isFreshFromReset();
  }

  private static boolean hasLostRam(CrateSnapshot snapshot, BoardType board, Registers now) {
    return snapshot.ramOverwritten().contains(board)
        && !now.with(snapshot.settings(board)).commute().records();
  }

  private static boolean hasLostPlayback(CrateSnapshot snapshot, BoardType board, Registers now) {
    return snapshot.ramOverwritten().contains(board)
        && now.with(snapshot.settings(board)).commute() == Commute.PLAY;
  }

  /** Only a capture borrows nothing but routing. */
  static boolean isFreeze(CrateSnapshot snapshot) {
    return snapshot.only(Role.ROUTING).equals(snapshot);
  }

  private static boolean isFrozen(CrateSnapshot snapshot, BoardType board, Registers now) {
    return now.equals(now.with(now.with(snapshot.settings(board)).commute().frozen()));
  }
}
