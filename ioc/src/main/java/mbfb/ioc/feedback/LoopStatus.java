package mbfb.ioc.feedback;

import java.util.Arrays;
import java.util.OptionalInt;
import mbfb.driver.BoardType;
import mbfb.driver.Commute;
import mbfb.driver.Field;
import mbfb.driver.Firmware;
import mbfb.driver.RefusedException;
import mbfb.driver.Registers;
import mbfb.driver.RunMode;
import mbfb.driver.crate.BoardStatus;
import mbfb.driver.crate.Crate;
import mbfb.driver.recovery.BoardLease;

/**
 * What the two boards together are doing. The message says what keeps them from damping the beam.
 */
public record LoopStatus(State state, String message) {
  /** The indices are those of the states in feedback.template. */
  public enum State {
    STOPPED(0),
    OPEN(1),
    CLOSED(2),
    PLAYBACK(3),
    BUSY(4),
    FAULT(5);

    private final int index;

    State(int index) {
      this.index = index;
    }

    public int index() {
      return index;
    }
  }

  public static LoopStatus of(Crate crate) {
    LoopStatus status =
        of(
            crate.board(BoardType.ADC).status(),
            crate.board(BoardType.DAC).status(),
            crate.firmware());
    OptionalInt delay = crate.delayInForce();
    return delay.isPresent() && (status.state == State.CLOSED || status.state == State.OPEN)
        ? new LoopStatus(
            status.state,
            "%s; the delay stays %d until FB:START".formatted(status.message, delay.getAsInt()))
        : status;
  }

  public static LoopStatus busy(String procedure) {
    return new LoopStatus(State.BUSY, procedure + " is running");
  }

  /** Whether the ADC's kicks are set to reach the kicker. */
  public static boolean isClosed(Registers adc, Registers dac) {
    return isStarted(adc, dac) && adc.isSetToPass() && dac.isSetToPass() && !adc.isMuted();
  }

  /** Whether the DAC is in a mode in which this firmware is known to lose the bunch delay. */
  static boolean losesDelay(Registers dac, Firmware firmware) {
    return dac.commute() == Commute.RECORD
        ? !firmware.recordOnlyKeepsDelay()
        : dac.commute() == Commute.PLAY && !firmware.playbackKeepsDelay();
  }

  static boolean isStarted(Registers adc, Registers dac) {
    return adc.isEnabled() && dac.isEnabled() && dac.isSet(Field.STARTED);
  }

  /** Refuses unless a lease has found both boards started. */
  static void requireStarted(Crate crate, BoardLease lease) throws RefusedException {
    if (!isStarted(lease.found(BoardType.ADC), lease.found(BoardType.DAC))) {
      throw new RefusedException(of(crate).message());
    }
  }

  private static LoopStatus of(BoardStatus adcStatus, BoardStatus dacStatus, Firmware firmware) {
    Registers adc = adcStatus.settings();
    Registers dac = dacStatus.settings();
    if (adc == null) {
      return fault("the ADC is offline: " + adcStatus.error());
    }
    if (dac == null) {
      return fault("the DAC is offline: " + dacStatus.error());
    }
    if (!adc.isSet(Field.CLOCK_LOCK) || !dac.isSet(Field.CLOCK_LOCK)) {
      return fault(
          "the %s has no clock lock: check the RF clock"
              .formatted(adc.isSet(Field.CLOCK_LOCK) ? "DAC" : "ADC"));
    }
    if (!isStarted(adc, dac)) {
      return new LoopStatus(State.STOPPED, whyStopped(adc, dac) + ": put FB:START");
    }
    if (dac.isSet(Field.FIFO_OVERFLOW) && !losesDelay(dac, firmware)) {
      return fault(whyOverflow(dac, firmware));
    }
    if (dac.commute() == Commute.PLAY || (dac.isSetToPass() && adc.commute() == Commute.PLAY)) {
      return new LoopStatus(
          State.PLAYBACK,
          "the kicks come from the %s's RAM"
              .formatted(dac.commute() == Commute.PLAY ? "DAC" : "ADC"));
    }
    if (!isClosed(adc, dac)) {
      return new LoopStatus(State.OPEN, whyOpen(adc, dac));
    }
    return closed(adc, dac, adcStatus.filterTorn());
  }

  private static LoopStatus closed(Registers adc, Registers dac, boolean filterTorn) {
    if (!adc.isSet(Field.DVALID)) {
      return fault("the ADC sends no data: put FB:START");
    }
    if (!dac.isSet(Field.DVALID)) {
      return fault("the DAC receives no data: check the FPDP link");
    }
    if (filterTorn) {
      return fault("the filter is half written: see ADC:ERROR");
    }
    if (Arrays.stream(adc.taps()).allMatch(tap -> tap == 0)) {
      return fault("all taps are 0, so there is no kick: put TUNEUP:START or FIR:APPLY");
    }
    boolean timed =
        adc.get(Field.RUN_MODE) == RunMode.TIMER && dac.get(Field.RUN_MODE) == RunMode.TIMER;
    return new LoopStatus(
        State.CLOSED,
        timed
            ? "the loop is closed"
            : "the loop is closed, but only a start by the timer sets the bunch delay: put FB:START");
  }

  private static String whyOverflow(Registers dac, Firmware firmware) {
    if (dac.commute() == Commute.RECORD) {
      return "the DAC's FIFO overflows with the loop open, so " + Firmware.ADVICE;
    }
    String delay =
        "the DAC's FIFO overflows: ADC:DELAY was too short or too long at the last FB:START";
    if (!firmware.recordOnlyKeepsDelay() || !firmware.playbackKeepsDelay()) {
      return delay + ", or DAC:COMMUTE has been 2 or 3 since";
    }
    return firmware.commissioned() ? delay : delay + ", or " + Firmware.ADVICE;
  }

  private static String whyStopped(Registers adc, Registers dac) {
    if (adc.isEnabled() && dac.isEnabled()) {
      return "the DAC waits for its start signal";
    }
    if (adc.isEnabled() || dac.isEnabled()) {
      return "the %s is stopped".formatted(adc.isEnabled() ? "DAC" : "ADC");
    }
    return "both boards are stopped";
  }

  private static String whyOpen(Registers adc, Registers dac) {
    if (adc.isSet(Field.FPDP_RESET) || dac.isSet(Field.FPDP_RESET)) {
      return "the loop is open: the %s holds the link in reset"
          .formatted(adc.isSet(Field.FPDP_RESET) ? "ADC" : "DAC");
    }
    if (dac.isSetToPass() && adc.isSetToPass()) {
      return "the loop is open: the filter is muted";
    }
    return dac.isSetToPass() ? "the loop is open: the ADC sends no kicks" : "the loop is open";
  }

  private static LoopStatus fault(String message) {
    return new LoopStatus(State.FAULT, message);
  }
}
