package mbfb.ioc.feedback;

import java.io.IOException;
import java.util.HashSet;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import mbfb.driver.AdcBoard;
import mbfb.driver.Board;
import mbfb.driver.BoardType;
import mbfb.driver.Commute;
import mbfb.driver.DacBoard;
import mbfb.driver.Field;
import mbfb.driver.RamLayout;
import mbfb.driver.Register;
import mbfb.driver.Registers;
import mbfb.driver.crate.Crate;
import mbfb.driver.crate.LiveBoard;
import mbfb.driver.recovery.BoardLease;
import org.jspecify.annotations.Nullable;

/**
 * Looks for the events that call for a post-mortem. Each counts when it begins: it must have been
 * seen to be absent first, so that one lasting fault does not push out all the older files. For one
 * thread at a time.
 */
public final class PostMortemWatch {
  /** The beam must fall below this share of the limit before it can trigger again. */
  private static final double REARM = 0.8;

  private final Crate crate;
  private final Set<String> absentFaults = new HashSet<>();
  private boolean wasQuiet;
  private long lastLookNanos = System.nanoTime();
  private int lastStop = -1;

  /** The turns recorded without a break, up to what the probe needs. */
  private int freshTurns;

  private PostMortem.@Nullable Frozen frozen;

  public PostMortemWatch(Crate crate) {
    this.crate = crate;
  }

  /** Why the beam's RMS cannot be watched with the ADC set as it is; empty if it can. */
  public static String blindness(Crate crate) {
    LiveBoard adc = crate.board(BoardType.ADC);
    Registers settings = adc.status().settings();
    if (settings == null || !adc.ring().hasRam()) {
      return "the ADC's RAM is out of reach";
    }
    if (!settings.isSetToRecord()) {
      return "the ADC does not record";
    }
    int last = settings.get(Field.LAST_ADDR);
    return RamLayout.isWholeTurns(last) && RamLayout.turns(last) >= BeamProbe.MIN_TURNS
        ? ""
        : "ADC:TURNS is not a whole number from " + BeamProbe.MIN_TURNS + " up";
  }

  /**
   * Looks once, and on an event freezes the buffers in the same turn on the bus.
   *
   * @param limit the beam's RMS in counts; 0 for none
   */
  public Optional<PostMortem> look(double limit, boolean onFault) throws IOException {
    frozen = null;
    try (BoardLease lease = crate.leases().immediate(PostMortem.NAME)) {
      try {
        crate.inspect((adc, dac) -> look(lease, adc, dac, limit, onFault));
      } catch (IOException leftToTheBoardsAlarms) {
        lastStop = -1;
        return Optional.empty();
      }
      PostMortem.Frozen event = frozen;
      return event == null ? Optional.empty() : Optional.of(event.read());
    }
  }

  private void look(BoardLease lease, AdcBoard adc, DacBoard dac, double limit, boolean onFault)
      throws IOException {
    if (crate.leases().procedure() != null) {
      lastStop = -1;
      return;
    }
    long earliest = lastLookNanos;
    lastLookNanos = System.nanoTime();
    String reason = onFault ? fault(adc, dac) : null;
    if (reason == null && limit > 0) {
      reason = amplitude(adc, limit);
    }
    if (reason != null) {
      frozen = new PostMortem.Frozen(crate, lease, reason, earliest);
    }
  }

  private @Nullable String fault(AdcBoard adc, DacBoard dac) {
    String reason = null;
    for (Board board : new Board[] {dac, adc}) {
      int status;
      try {
        status = board.read(Register.STATUS);
      } catch (IOException e) {
        reason = begins("the " + board.type() + " stopped answering", true, reason);
        continue;
      }
      reason = begins("the " + board.type() + " stopped answering", false, reason);
      if (board == dac) {
        reason =
            begins("the DAC's FIFO overflowed", Field.FIFO_OVERFLOW.extract(status) != 0, reason);
      }
      reason =
          begins(
              "the " + board.type() + " lost its clock lock",
              Field.CLOCK_LOCK.extract(status) == 0,
              reason);
    }
    return reason;
  }

  private @Nullable String begins(String fault, boolean present, @Nullable String otherwise) {
    if (!present) {
      absentFaults.add(fault);
    }
    return present && absentFaults.remove(fault) ? fault : otherwise;
  }

  private @Nullable String amplitude(AdcBoard adc, double limit) throws IOException {
    LiveBoard live = crate.board(BoardType.ADC);
    if (!blindness(crate).isEmpty() || !Commute.in(adc.read(Register.CONTROL)).records()) {
      lastStop = -1;
      return null;
    }
    int turns = RamLayout.turns(live.requireSettings().get(Field.LAST_ADDR));
    int stop = adc.read(Field.STOP_ADDR);
    if (lastStop < 0) {
      freshTurns = -1;
    } else if (stop != lastStop && freshTurns < BeamProbe.REACH) {
      // The first move may be a jump from where an earlier recording ended.
      int moved =
          Math.floorMod(
              stop / RamLayout.WORDS_PER_TURN - lastStop / RamLayout.WORDS_PER_TURN, turns);
      freshTurns = freshTurns < 0 ? 0 : freshTurns + moved;
    }
    lastStop = stop;
    if (freshTurns < BeamProbe.REACH) {
      return null;
    }
    double rms = BeamProbe.rms(live.ring(), stop, turns);
    boolean rose = wasQuiet && rms >= limit;
    wasQuiet = rms < (wasQuiet ? limit : REARM * limit);
    return rose ? String.format(Locale.ROOT, "the beam's RMS reached %.1f counts", rms) : null;
  }
}
