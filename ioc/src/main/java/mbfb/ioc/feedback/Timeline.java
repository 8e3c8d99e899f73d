package mbfb.ioc.feedback;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import mbfb.driver.AdcBoard;
import mbfb.driver.BoardException;
import mbfb.driver.BoardType;
import mbfb.driver.DacBoard;
import mbfb.driver.Field;
import mbfb.driver.Firmware;
import mbfb.driver.QuickSwitch;
import mbfb.driver.RamLayout;
import mbfb.driver.Register;
import mbfb.driver.Role;
import mbfb.driver.recovery.BoardLease;
import mbfb.driver.recovery.CrateSnapshot;
import mbfb.ioc.feedback.Segment.Span;
import org.jspecify.annotations.Nullable;

/**
 * Takes the loop through the segments of one transient, then puts it in its resting mode and
 * freezes the ADC's RAM. The waiting and switching happen on the bus thread, so that no other
 * thread has to wake up in time, and they read nothing but the stop address.
 *
 * <p>The segments' lengths are what keeps the beam safe. On a crate whose RAM is known to be
 * readable while it records, a long segment is also watched, and ends early at the limit.
 */
final class Timeline {
  /**
   * The bus thread's other work, such as the poll, waits while a switch is near. It waits no longer
   * than this, since on a simulated crate whose time hardly passes a switch stays near.
   */
  private static final long LONGEST_SLICE_NANOS = TimeUnit.MILLISECONDS.toNanos(500);

  /** A switch is near if the other work, even on a slow bridge, might delay it. */
  private static final int NEAR_TURNS = 30_000;

  /** Closer to a switch than this, the thread neither rests nor looks at the beam. */
  private static final int IMMINENT_TURNS = 3000;

  /** Even with no stall, a slow bus ends a segment up to this many turns late. */
  private static final int USUAL_LATENESS = 700;

  private static final long REST_NANOS = TimeUnit.MICROSECONDS.toNanos(200);
  private static final int TURNS_PER_LOOK = 1000;

  private final LoopControl control;
  private final BoardLease lease;
  private final List<Segment> segments;
  private final double watchedLimit;
  private final List<Span> spans = new ArrayList<>();

  // These belong to the bus thread until run() returns.
  private @Nullable LoopSwitch loop;
  private @Nullable TurnCounter counter;
  private @Nullable CrateSnapshot restart;
  private boolean fifoWasSound;
  private long from = -1;
  private long overdue;
  private long lookedAt;
  private long seam;
  private long reactionTurns;
  private long reactionNanos;
  private long startNanos;
  private long endNanos;
  private boolean attentive;
  private boolean restartedAfterFreeze;

  /**
   * Plans a transient whose first segment is in the resting mode.
   *
   * @param watchedLimit the RMS, in counts of the RAM, at which a watched segment ends early
   */
  Timeline(LoopControl control, List<Segment> segments, double watchedLimit) {
    this.control = control;
    this.segments = segments;
    this.watchedLimit = watchedLimit;
    lease = control.lease();
  }

  /** Blocks until the RAM is frozen, and returns when each segment took place. */
  List<Span> run() throws IOException {
    if (drives()) {
      restart = control.prepareDrive();
    }
    while (spans.size() < segments.size()) {
      lease.runWithoutRefresh(this::slice);
    }
    if (restartedAfterFreeze) {
      control.ring(BoardType.ADC).noteStop(lease, counter().stop());
    }
    return spans;
  }

  /** Returns the count of turns at the end of the recording, given its stop address. */
  long end(int frozenStop) {
    return restartedAfterFreeze ? counter().turns() : counter().turnsAt(frozenStop);
  }

  /** Returns the count from which on the recording has no seam. */
  long seam() {
    return seam;
  }

  /** Returns the count from which on the spans can be placed exactly in the recording. */
  long exactFrom() {
    return counter().exactFrom();
  }

  /**
   * Returns the most turns that passed unseen while a switch could have been due, with the loop
   * open or driven.
   */
  long reactionTurns() {
    return reactionTurns;
  }

  /** Returns the same on the crate's clock, with the switch itself or a restart counted in. */
  long reactionNanos() {
    return reactionNanos;
  }

  /** Returns when the first segment began, on the crate's clock. */
  long startNanos() {
    return startNanos;
  }

  /** Returns when the last segment ended, on the crate's clock. */
  long endNanos() {
    return endNanos;
  }

  /** Runs the transient as one task on the bus thread, until it ends or other work may come in. */
  private void slice(AdcBoard adc, DacBoard dac) throws IOException {
    try {
      checkStatus(adc, dac);
      if (loop == null) {
        loop = new LoopSwitch(control, new QuickSwitch(adc, dac), drives(), restart);
        counter = new TurnCounter(adc, control.settings().revolutionHz());
        startNanos = adc.nanoTime();
        fifoWasSound = dac.read(Field.FIFO_OVERFLOW) == 0;
      }
      attentive = false;
      long start = System.nanoTime();
      while (spans.size() < segments.size() && !step(adc, dac, System.nanoTime() - start)) {
        lease.requireOpen();
      }
    } catch (IOException | RuntimeException e) {
      restAtOnce();
      throw e;
    }
  }

  /** Reads the count once, and switches if that is due. Returns whether the slice should end. */
  private boolean step(AdcBoard adc, DacBoard dac, long sliceNanos) throws IOException {
    TurnCounter turns = counter();
    Segment segment = segments.get(spans.size());
    boolean moved = read(attentive && isExposed(segment));
    attentive = true;
    if (from < 0 && turns.isCounting()) {
      from = turns.turns();
      seam = from;
      lookedAt = from;
    }
    long left = from < 0 ? segment.turns() : from + segment.turns() - overdue - turns.turns();
    if (from >= 0 && (left <= 0 || (left > IMMINENT_TURNS && reachedLimit()))) {
      spans.add(new Span(from, turns.turns(), left > 0));
      switchAfter(segment, adc, dac);
      return false;
    }
    if (!moved || left > IMMINENT_TURNS) {
      adc.idle(REST_NANOS);
    }
    return lease.boards().owner().isWanted()
        && (left > NEAR_TURNS || sliceNanos > LONGEST_SLICE_NANOS);
  }

  private void switchAfter(Segment ended, AdcBoard adc, DacBoard dac) throws IOException {
    LoopSwitch switcher = requireNonNull(loop);
    TurnCounter turns = counter();
    boolean last = spans.size() == segments.size();
    boolean restarts = switcher.leavesByRestart();
    // The loop is closed before the RAM is frozen, unless a restart is due that would spoil the
    // recording.
    restartedAfterFreeze = last && restarts;
    if (restartedAfterFreeze) {
      switcher.freeze();
      read(isExposed(ended));
    }
    LoopMode next = last ? control.resting() : segments.get(spans.size()).mode();
    long switchNanos = adc.nanoTime();
    switcher.to(next);
    endNanos = adc.nanoTime();
    if (isExposed(ended)) {
      reactionNanos = Math.max(reactionNanos, turns.gapNanos() + endNanos - switchNanos);
    }

    if (restarts && !last) {
      turns.noteRestart();
      from = -1;
    } else if (!last) {
      read(isExposed(ended));
      // A drive that ended late has used up the time for which the loop may be open after it.
      long late = turns.turns() - from - ended.turns() - USUAL_LATENESS;
      overdue = isExposed(ended) && isExposed(segments.get(spans.size())) ? Math.max(0, late) : 0;
      from = turns.turns();
      lookedAt = from;
    } else if (!restarts) {
      switcher.freeze();
      read(false);
    }
    // An open loop has no time for checks, and a switch that failed to open it does no harm.
    if (last || next == LoopMode.CLOSED) {
      switcher.verify();
      checkStatus(adc, dac);
    }
  }

  /** Reads the count. If {@code timed}, the time since the last reading counts as a reaction. */
  @CanIgnoreReturnValue
  private boolean read(boolean timed) throws IOException {
    TurnCounter turns = counter();
    long before = turns.turns();
    boolean moved = turns.read();
    if (timed && from >= 0) {
      reactionTurns = Math.max(reactionTurns, turns.turns() - before);
      reactionNanos = Math.max(reactionNanos, turns.gapNanos());
    }
    return moved;
  }

  /** Whether the beam can grow in a segment, so that it matters how late the segment ends. */
  private boolean isExposed(Segment segment) {
    return segment.mode() != LoopMode.CLOSED && segment.mode() != control.resting();
  }

  private boolean reachedLimit() throws IOException {
    Firmware firmware = control.firmware();
    TurnCounter turns = counter();
    if (!firmware.commissioned()
        || !firmware.readWhileRecording()
        || requireNonNull(loop).mode() == control.resting()
        || turns.turns() - lookedAt < TURNS_PER_LOOK) {
      return false;
    }
    lookedAt = turns.turns();
    double rms = BeamProbe.rms(control.ring(BoardType.ADC), turns.stop(), RamLayout.MAX_TURNS);
    turns.read();
    return rms >= watchedLimit;
  }

  private void checkStatus(AdcBoard adc, DacBoard dac) throws IOException {
    int dacStatus = dac.read(Register.STATUS);
    if (adc.read(Field.CLOCK_LOCK) == 0 || Field.CLOCK_LOCK.extract(dacStatus) == 0) {
      throw new BoardException("clock lock was lost");
    }
    if (fifoWasSound
        && Field.FIFO_OVERFLOW.extract(dacStatus) != 0
        && !requireNonNull(loop).leavesByRestart()) {
      lease.borrow(Role.START); // The bunch delay is lost, and only a restart brings it back.
      throw new BoardException(
          "the DAC's FIFO overflows; if ADC:DELAY is right, " + Firmware.ADVICE);
    }
  }

  /**
   * Closes the loop without waiting for the lease, whose restore first reads both boards. This is
   * safe only within a task on the bus thread, because an operator may stop the boards between two
   * tasks.
   */
  private void restAtOnce() {
    LoopSwitch switcher = loop;
    if (switcher != null && !switcher.leavesByRestart()) {
      try {
        switcher.to(control.resting());
      } catch (IOException leftToTheLease) {
        // The lease tries again until the bus works.
      }
    }
  }

  private boolean drives() {
    return segments.stream().anyMatch(segment -> segment.mode() == LoopMode.DRIVE);
  }

  private TurnCounter counter() {
    return requireNonNull(counter);
  }
}
