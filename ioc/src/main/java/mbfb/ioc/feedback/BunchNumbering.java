package mbfb.ioc.feedback;

import java.util.OptionalInt;
import java.util.function.IntSupplier;
import mbfb.driver.BoardType;
import mbfb.driver.Machine;
import mbfb.driver.crate.Capture;
import mbfb.driver.crate.Crate;
import mbfb.ioc.analysis.FillGap;
import org.jspecify.annotations.Nullable;

/**
 * Ties the boards' bunch numbers to the gap in the fill, and knows when they have gone stale. Any
 * thread may call the methods, and none of them blocks.
 *
 * <p>A <em>place</em> is a position in a turn of the RAM. One start timer starts both boards, and
 * the DAC's turn begins with the kick for the ADC's first place. So with the right bunch delay a
 * bunch has the same place in both RAMs, and both boards get the same offset.
 */
public final class BunchNumbering {
  /**
   * The place of the train's first bunch, and the crate's count of renumberings when it was found.
   */
  private record Head(int place, int renumberings) {}

  /** How many buckets after the head the ADC's selected bunch lay, at a count of renumberings. */
  private record Selection(int afterHead, int renumberings) {}

  private static final int NEVER = -1;

  private final Crate crate;
  private final IntSupplier firstBucket;

  // Guarded by this.
  private @Nullable Head head;
  private boolean contradicted;
  private @Nullable Selection selection;
  private int selectedPlace = NEVER;

  /** {@code firstBucket} gives the number that the train's first bunch is to have. */
  public BunchNumbering(Crate crate, IntSupplier firstBucket) {
    this.crate = crate;
    this.firstBucket = firstBucket;
  }

  /** Returns why the numbers may not be the machine's, or "" if they are. */
  public synchronized String doubt() {
    if (head == null) {
      return "the gap has not been found yet";
    }
    if (head.renumberings != crate.renumberings()) {
      return "the boards have stopped or restarted";
    }
    if (contradicted) {
      return "a capture shows the gap elsewhere";
    }
    int wanted = wrap(head.place - firstBucket.getAsInt());
    return offset(BoardType.ADC) == wanted && offset(BoardType.DAC) == wanted
        ? ""
        : "an offset or FILL:FIRST has changed";
  }

  public boolean isValid() {
    return doubt().isEmpty();
  }

  /** Converts a value of the ADC's BUNCH_SELECT to a bunch number. */
  public int bunchAt(int place) {
    return wrap(place - offset(BoardType.ADC));
  }

  public int placeOf(int bunch) {
    return wrap(bunch + offset(BoardType.ADC));
  }

  /**
   * Compares the gap in an ordinary capture with the numbering. That is the only way to notice a
   * new fill pattern, or a restart by another program between two polls.
   */
  public synchronized void check(Capture capture, FillGap gap) {
    if (head != null && gap.isKnown()) {
      contradicted = headPlace(capture, gap) != head.place;
    }
  }

  /**
   * Takes note of the ADC's BUNCH_SELECT. If that changes while the numbers are stale, nobody knows
   * which bunch is meant.
   */
  public synchronized void followSelection(int place) {
    if (place != selectedPlace) {
      selectedPlace = place;
      selection =
          head != null && isValid() ? new Selection(place - head.place, head.renumberings) : null;
    }
  }

  /** Takes note that an operator has selected a bunch by its number, even if that is stale. */
  public synchronized void select(int bunch) {
    selectedPlace = placeOf(bunch);
    selection =
        new Selection(bunch - firstBucket.getAsInt(), isValid() ? crate.renumberings() : NEVER);
  }

  /** Returns the place to which a restart has moved the selected bunch, if that is known. */
  synchronized OptionalInt movedSelection(Capture capture, FillGap gap) {
    return selection == null || selection.renumberings == crate.renumberings()
        ? OptionalInt.empty()
        : OptionalInt.of(wrap(headPlace(capture, gap) + selection.afterHead));
  }

  /** Takes the ADC's BUNCH_SELECT as right for the numbering that has just been set. */
  synchronized void keepSelection(int place) {
    selectedPlace = NEVER;
    followSelection(place);
  }

  /**
   * Sets both boards' offsets from a capture that was made since their last start.
   *
   * @return the gap in the new numbering
   */
  public synchronized FillGap set(Capture capture, FillGap gap) {
    int first = firstBucket.getAsInt();
    head = new Head(headPlace(capture, gap), crate.renumberings());
    contradicted = false;
    for (BoardType type : BoardType.values()) {
      crate.board(type).ring().setBunchOffset(head.place - first);
    }
    return gap.withHeadAt(first);
  }

  private int offset(BoardType type) {
    return crate.board(type).ring().bunchOffset();
  }

  private static int headPlace(Capture capture, FillGap gap) {
    return wrap(gap.head() + capture.bunchOffset());
  }

  private static int wrap(int bucket) {
    return Math.floorMod(bucket, Machine.BUNCHES);
  }
}
