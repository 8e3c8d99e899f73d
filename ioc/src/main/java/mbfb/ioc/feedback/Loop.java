package mbfb.ioc.feedback;

import static mbfb.driver.BoardType.ADC;
import static mbfb.driver.BoardType.DAC;

import java.io.IOException;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import mbfb.driver.AdcBoard;
import mbfb.driver.BoardType;
import mbfb.driver.Commute;
import mbfb.driver.Field;
import mbfb.driver.Pause;
import mbfb.driver.RamLayout;
import mbfb.driver.RefusedException;
import mbfb.driver.Registers;
import mbfb.driver.Role;
import mbfb.driver.crate.Crate;
import mbfb.driver.crate.LiveBoard;
import mbfb.driver.recovery.BoardLease;
import mbfb.driver.recovery.CrateSnapshot;

/**
 * Starts the feedback, and opens and closes its loop for an operator. The loop opens at the DAC,
 * which then only records. On firmware that would lose the bunch delay by that, it opens by {@link
 * AdcBoard#mute muting} the filter instead. Either way both boards go on recording.
 */
public final class Loop {
  public static final String START = "the start";

  private Loop() {}

  /**
   * Starts both boards by the timer, which takes the present bunch delay, and closes the loop. If
   * they were running with the loop open, it stays open. Returns the new state in words.
   */
  public static String start(Crate crate) throws IOException {
    return start(crate, true);
  }

  /** Works like {@link #start}, but always closes the loop. */
  public static String startClosed(Crate crate) throws IOException {
    return start(crate, false);
  }

  /** Refuses, with the reason, unless the loop can be put into this state. */
  public static void checkSwitch(Crate crate, boolean close) throws RefusedException {
    Registers dac = crate.board(DAC).requireSettings();
    if (close) {
      Registers adc = crate.board(ADC).requireSettings();
      if (!LoopStatus.isStarted(adc, dac)) {
        throw new RefusedException(LoopStatus.of(crate).message());
      }
      if (adc.isSet(Field.FPDP_RESET) || dac.isSet(Field.FPDP_RESET)) {
        throw new RefusedException("the link is held in reset: put FB:START");
      }
    }
  }

  /**
   * Whether the DAC has lost its bunch delay, so that only {@link #startClosed} may close the loop.
   */
  public static boolean needsRestart(Crate crate) throws RefusedException {
    Registers dac = crate.board(DAC).requireSettings();
    boolean fed = dac.isSetToPass() && crate.board(ADC).requireSettings().isSetToSend();
    return LoopStatus.losesDelay(dac, crate.firmware()) || (!fed && dac.isSet(Field.FIFO_OVERFLOW));
  }

  /** Opens or closes the loop at once, even during a capture. It does not block. */
  public static CompletableFuture<?> setClosed(Crate crate, boolean close) throws RefusedException {
    checkSwitch(crate, close);
    if (close) {
      CompletableFuture<?> unmuted =
          crate.board(ADC).requireSettings().isMuted()
              ? crate.board(ADC).setMuted(false)
              : CompletableFuture.completedFuture(true);
      return CompletableFuture.allOf(unmuted, letPass(crate.board(ADC)), letPass(crate.board(DAC)));
    }
    // Muting silences only the filter, and needs the ADC. Any other kicks are stopped at the DAC.
    Registers adc = crate.board(ADC).status().settings();
    boolean throughFilter =
        adc != null && adc.isSetToPass() && crate.board(DAC).requireSettings().isSetToPass();
    return throughFilter && !crate.firmware().recordOnlyKeepsDelay()
        ? crate.board(ADC).setMuted(true)
        : crate.board(DAC).write(Field.COMMUTE, Commute.RECORD.bits());
  }

  static void requireClocks(BoardLease lease) throws RefusedException {
    for (BoardType type : BoardType.values()) {
      if (!lease.found(type).isSet(Field.CLOCK_LOCK)) {
        throw new RefusedException("the " + type + " has no clock lock: check the RF clock");
      }
    }
  }

  /** Saves the DAC's RAM if it was found playing, since whatever comes next records over it. */
  static void savePlayback(Crate crate, BoardLease lease) throws IOException {
    Registers found = lease.found(DAC);
    if (found.commute() == Commute.PLAY && crate.board(DAC).ring().hasRam()) {
      if (!crate.firmware().playbackKeepsDelay()) {
        lease.borrow(Role.START);
      }
      lease.run((adc, dac) -> dac.write(Commute.RECORD.frozen()));
      Pause.millis(AdcBoard.TRIGGER_HOLD_MILLIS);
      lease.saveRam(DAC, 0, RamLayout.WORDS);
    }
  }

  /**
   * Returns the buffer length to run a board with: its own, unless that is not whole turns, as a
   * reset may leave it. Such a buffer would mix the bunches up.
   */
  static Map<Field, Integer> bufferLength(Registers board) {
    int last = board.get(Field.LAST_ADDR);
    return Map.of(
        Field.LAST_ADDR,
        RamLayout.isWholeTurns(last) ? last : RamLayout.lastAddress(RamLayout.MAX_TURNS));
  }

  private static String start(Crate crate, boolean keepOpen) throws IOException {
    try (BoardLease lease = crate.lease(START)) {
      requireClocks(lease);
      Registers adc = lease.found(ADC);
      Registers dac = lease.found(DAC);
      boolean open =
          keepOpen
              && LoopStatus.isStarted(adc, dac)
              && (dac.commute() == Commute.RECORD || adc.isMuted());
      boolean byMuting = !crate.firmware().recordOnlyKeepsDelay();
      CrateSnapshot started =
          lease
              .found()
              .only(Role.TUNING, Role.ROUTING, Role.START)
              .started()
              .with(ADC, Commute.PASS_AND_RECORD.routing())
              .with(DAC, (open && !byMuting ? Commute.RECORD : Commute.PASS_AND_RECORD).routing())
              .with(ADC, bufferLength(adc))
              .with(DAC, bufferLength(dac))
              .withMuted(open && byMuting);
      if (Arrays.stream(adc.taps()).boxed().toList().equals(crate.firmware().resetTaps())) {
        // Nobody has chosen this filter, and it may drive the beam.
        started =
            started.with(ADC, Field.TAPS.stream().collect(Collectors.toMap(tap -> tap, tap -> 0)));
      }
      savePlayback(crate, lease);
      lease.write(started);
      lease.commit();
    }
    return LoopStatus.of(crate).message();
  }

  private static CompletableFuture<Boolean> letPass(LiveBoard board) throws RefusedException {
    Commute present = board.requireSettings().commute();
    return board.write(
        Field.COMMUTE, (present.passes() ? present : Commute.PASS_AND_RECORD).bits());
  }
}
