package mbfb.ioc.feedback;

import java.io.IOException;
import java.time.Instant;
import java.util.Map;
import mbfb.driver.BoardType;
import mbfb.driver.crate.Capture;
import mbfb.driver.crate.Crate;

/**
 * What both ring buffers held when something happened.
 *
 * @param reactionMillis from the event, at its earliest, until both buffers stood still
 * @param captures of the boards that could be read
 * @param remarks what is missing, older than the event or broken by a seam; empty if nothing is
 */
public record PostMortem(
    Instant time,
    String reason,
    double reactionMillis,
    Map<BoardType, Capture> captures,
    String remarks) {

  /**
   * The events that call for a post-mortem.
   *
   * @param limit the beam's RMS in counts; 0 for none
   * @param onFault whether a board's fault counts
   * @param onHealth whether all that the watchdog finds wrong with the beam counts
   */
  public record Triggers(double limit, boolean onFault, boolean onHealth) {
    public static final Triggers NONE = new Triggers(0, false, false);

    /** Whether any of them needs looks at the beam. */
    public boolean needLooks() {
      return limit > 0 || onHealth;
    }

    boolean isReachedBy(double rms) {
      return limit > 0 && rms >= limit;
    }
  }

  /** Freezes and reads both buffers, for an event that happened at this {@link System#nanoTime}. */
  public static PostMortem take(Crate crate, String reason, long eventNanos) throws IOException {
    try (FrozenBuffers buffers = new FrozenBuffers(crate)) {
      crate.inspect((adc, dac) -> buffers.freezeBoth(adc, dac, reason));
      return buffers.read(reason, eventNanos);
    }
  }
}
