package mbfb.ioc.feedback;

import java.io.IOException;
import java.time.Instant;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import mbfb.driver.BoardException;
import mbfb.driver.BoardType;
import mbfb.driver.RefusedException;
import mbfb.driver.crate.Capture;
import mbfb.driver.crate.Crate;
import mbfb.driver.crate.LiveBoard;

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

  /** Freezes and reads both buffers, for an event at this {@link System#nanoTime}. */
  public static PostMortem take(Crate crate, String reason, long eventNanos) throws IOException {
    Frozen[] frozen = new Frozen[1];
    crate.runWithoutRefresh((adc, dac) -> frozen[0] = Frozen.now(crate, reason, eventNanos));
    return frozen[0].read();
  }

  /** Both buffers, held until {@link #read}. The feedback runs on meanwhile. */
  static final class Frozen {
    private final Crate crate;
    private final String reason;
    private final Map<BoardType, String> remarks = new EnumMap<>(BoardType.class);
    private final Instant time;
    private final double reactionMillis;

    private Frozen(Crate crate, String reason, long eventNanos) {
      this.crate = crate;
      this.reason = reason;
      for (BoardType type : BoardType.values()) {
        try {
          if (!crate.board(type).ring().hold()) {
            remarks.put(type, "was not recording, so its turns are older");
          }
        } catch (IOException e) {
          remarks.put(type, "could not be frozen: " + e.getMessage());
        }
      }
      reactionMillis = (System.nanoTime() - eventNanos) / 1e6;
      time = Instant.now();
    }

    /** For the bus's thread. */
    static Frozen now(Crate crate, String reason, long eventNanos) throws RefusedException {
      String procedure = crate.procedure();
      if (procedure != null) {
        throw new RefusedException("missed %s: %s had the buffers".formatted(reason, procedure));
      }
      return new Frozen(crate, reason, eventNanos);
    }

    /** Lets the boards record again, also if it fails. */
    PostMortem read() throws IOException {
      Map<BoardType, Capture> captures = new EnumMap<>(BoardType.class);
      try {
        for (BoardType type : BoardType.values()) {
          try {
            captures.put(type, crate.board(type).ring().captureHeld());
          } catch (IOException e) {
            remarks.put(type, "could not be read: " + LiveBoard.reason(e));
          }
        }
      } finally {
        List.of(BoardType.values()).forEach(type -> crate.board(type).ring().release());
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
