package mbfb.ioc.feedback;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Instant;
import java.util.EnumMap;
import java.util.Map;
import java.util.stream.Collectors;
import mbfb.driver.Board;
import mbfb.driver.BoardException;
import mbfb.driver.BoardType;
import mbfb.driver.Failures;
import mbfb.driver.Machine;
import mbfb.driver.RefusedException;
import mbfb.driver.crate.Capture;
import mbfb.driver.crate.Crate;
import mbfb.driver.recovery.BoardLease;

/**
 * The buffers that a look or a post-mortem has frozen, under one immediate lease. The feedback runs
 * on meanwhile, and the buffers record again on {@link #thaw} or {@link #close}. Create, read and
 * close it on one thread, and freeze and thaw on the bus thread.
 */
final class FrozenBuffers implements AutoCloseable {
  /** A bucket is 2 ns long, closely enough for placing a seam. */
  static final long TURN_NANOS = 2L * Machine.BUNCHES;

  private final Crate crate;
  private final BoardLease lease;

  /** The boards that were frozen here, each with the turns that it had recorded without a break. */
  private final Map<BoardType, Long> continuousTurns = new EnumMap<>(BoardType.class);

  private final Map<BoardType, String> remarks = new EnumMap<>(BoardType.class);
  private long frozenNanos;
  private Instant time = Instant.EPOCH;

  FrozenBuffers(Crate crate) {
    this.crate = crate;
    lease = crate.leases().immediate("a post-mortem");
  }

  /** Stops a board's recording, unless that has been done here already. */
  void freeze(Board board) throws IOException {
    long turns = board.nanosSinceInterruption() / TURN_NANOS;
    if (!continuousTurns.containsKey(board.type()) && lease.freeze(board.type())) {
      continuousTurns.put(board.type(), turns);
    }
  }

  /** Lets the boards record again. Call this only in the task that froze them. */
  void thaw() throws IOException {
    for (BoardType type : continuousTurns.keySet()) {
      lease.thaw(type);
    }
    continuousTurns.clear();
  }

  /** Freezes both buffers for an event, as far as the boards allow, and notes the time. */
  void freezeBoth(Board adc, Board dac, String event) throws RefusedException {
    String procedure = crate.leases().procedure();
    if (procedure != null) {
      throw new RefusedException("missed %s: %s had the buffers".formatted(event, procedure));
    }
    for (Board board : new Board[] {adc, dac}) {
      try {
        crate.board(board.type()).ring().requireReachable();
        freeze(board);
        if (!continuousTurns.containsKey(board.type())) {
          remarks.put(board.type(), "was not recording, so its turns are older");
        }
      } catch (IOException e) {
        remarks.put(board.type(), "could not be frozen: " + e.getMessage());
      }
    }
    frozenNanos = System.nanoTime();
    time = Instant.now();
  }

  /**
   * Reads what can be read after {@link #freezeBoth}, for an event that happened no earlier than
   * this {@link System#nanoTime}.
   */
  PostMortem read(String reason, long eventNanos) throws IOException {
    Map<BoardType, Capture> captures = new EnumMap<>(BoardType.class);
    for (BoardType type : BoardType.values()) {
      try {
        Capture capture = crate.board(type).ring().captureFrozen(lease);
        captures.put(type, capture);
        long continuous = continuousTurns.getOrDefault(type, Long.MAX_VALUE);
        if (continuous < capture.turns()) {
          remarks.put(
              type,
              "has a seam near turn %d, where its recording had paused"
                  .formatted(capture.turns() - continuous));
        }
      } catch (InterruptedIOException aborted) {
        throw aborted;
      } catch (IOException e) {
        remarks.put(type, "could not be read: " + Failures.reason(e));
      }
    }
    String words =
        remarks.entrySet().stream()
            .map(remark -> "the " + remark.getKey() + " " + remark.getValue())
            .collect(Collectors.joining("; "));
    if (captures.isEmpty()) {
      throw new BoardException(words);
    }
    return new PostMortem(time, reason, (frozenNanos - eventNanos) / 1e6, captures, words);
  }

  @Override
  public void close() throws IOException {
    lease.close();
  }
}
