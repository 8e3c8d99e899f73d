package mbfb.ioc.feedback;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Instant;
import java.util.EnumMap;
import java.util.Map;
import java.util.stream.Collectors;
import mbfb.driver.BoardException;
import mbfb.driver.BoardType;
import mbfb.driver.Failures;
import mbfb.driver.RefusedException;
import mbfb.driver.crate.Capture;
import mbfb.driver.crate.Crate;
import mbfb.driver.recovery.BoardLease;

/**
 * What both ring buffers held when something happened.
 *
 * @param reactionMillis from the event, at its earliest, until both buffers stood still
 * @param captures of the boards that could be read
 * @param remarks what is missing or older than the event; empty if nothing is
 */
public record PostMortem(
    Instant time,
    String reason,
    double reactionMillis,
    Map<BoardType, Capture> captures,
    String remarks) {

  /** The name of a post-mortem's lease. */
  static final String NAME = "a post-mortem";

  /** Freezes and reads both buffers, for an event that happened at this {@link System#nanoTime}. */
  public static PostMortem take(Crate crate, String reason, long eventNanos) throws IOException {
    try (BoardLease lease = crate.leases().immediate(NAME)) {
      Frozen[] frozen = new Frozen[1];
      crate.inspect((adc, dac) -> frozen[0] = new Frozen(crate, lease, reason, eventNanos));
      return frozen[0].read();
    }
  }

  /** Both buffers, frozen until their lease is closed. The feedback runs on meanwhile. */
  static final class Frozen {
    private final Crate crate;
    private final BoardLease lease;
    private final String reason;
    private final Map<BoardType, String> remarks = new EnumMap<>(BoardType.class);
    private final Instant time;
    private final double reactionMillis;

    /** Freezes both buffers. Call this on the bus thread, so that nothing comes between them. */
    Frozen(Crate crate, BoardLease lease, String reason, long eventNanos) throws RefusedException {
      this.crate = crate;
      this.lease = lease;
      this.reason = reason;
      String procedure = crate.leases().procedure();
      if (procedure != null) {
        throw new RefusedException("missed %s: %s had the buffers".formatted(reason, procedure));
      }
      for (BoardType type : BoardType.values()) {
        try {
          crate.board(type).ring().requireReachable();
          if (!lease.freeze(type)) {
            remarks.put(type, "was not recording, so its turns are older");
          }
        } catch (IOException e) {
          remarks.put(type, "could not be frozen: " + e.getMessage());
        }
      }
      reactionMillis = (System.nanoTime() - eventNanos) / 1e6;
      time = Instant.now();
    }

    /** Reads what can be read. Call this on the thread that holds the lease. */
    PostMortem read() throws IOException {
      Map<BoardType, Capture> captures = new EnumMap<>(BoardType.class);
      for (BoardType type : BoardType.values()) {
        try {
          captures.put(type, crate.board(type).ring().captureFrozen(lease));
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
      return new PostMortem(time, reason, reactionMillis, captures, words);
    }
  }
}
