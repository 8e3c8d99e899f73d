package mbfb.driver.crate;

import mbfb.driver.Registers;
import org.jspecify.annotations.Nullable;

/**
 * What is known of a board at one moment.
 *
 * @param registers the registers as they were just read, or null while the board is offline
 * @param settings what an operator has set, or null while the board is offline. These are the
 *     registers without the passing changes of a capture or a procedure.
 * @param error why the board is offline, or else why the last request failed; empty if neither
 * @param filterTorn whether an unfinished job has changed the taps, and they are not back yet
 * @param ramHalfWritten whether a job ended in the middle of writing the RAM, and the RAM has been
 *     neither loaded nor recorded over since
 */
public record BoardStatus(
    @Nullable Registers registers,
    @Nullable Registers settings,
    String error,
    boolean filterTorn,
    boolean ramHalfWritten) {
  public boolean isOnline() {
    return registers != null;
  }
}
