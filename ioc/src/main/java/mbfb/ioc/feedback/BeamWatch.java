package mbfb.ioc.feedback;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import mbfb.driver.Board;
import mbfb.driver.BoardType;
import mbfb.driver.Commute;
import mbfb.driver.Field;
import mbfb.driver.Pause;
import mbfb.driver.RamLayout;
import mbfb.driver.Register;
import mbfb.driver.Registers;
import mbfb.driver.crate.Crate;
import mbfb.driver.crate.LiveBoard;
import mbfb.ioc.analysis.RamScale;
import org.jspecify.annotations.Nullable;

/**
 * Looks at the beam, for the {@link Watchdog} and for the armed post-mortem alike. Call {@link
 * #look} from one thread, once every {@link #period}.
 *
 * <p>A look reads a few of the newest turns. Where the firmware does not allow that while the RAM
 * records, the RAM is frozen for the moment. A reading that shows something wrong is repeated on
 * the frozen RAM before it counts. If the frozen RAM keeps contradicting what was read while it
 * recorded, the watchdog is told, and all later looks freeze.
 */
public final class BeamWatch {
  private static final Duration ARMED_PERIOD = Duration.ofMillis(1);
  private static final Duration WATCHDOG_PERIOD = Duration.ofMillis(200);

  /** A finding that lasts is checked against the frozen RAM this often. */
  private static final long RECHECK_NANOS = TimeUnit.SECONDS.toNanos(2);

  /** A crate that is simulated behind a mapped file needs a moment to notice a freeze. */
  private static final int SETTLE_MILLIS = 20;

  /** One disagreement may be a beam that has changed, so it takes this many in a row. */
  private static final int CONTRADICTIONS = 3;

  private final Crate crate;
  private final Watchdog watchdog;
  private final BoardFaults faults = new BoardFaults();
  private final BeamTrigger trigger = new BeamTrigger();
  private final BusBudget budget;
  private boolean mustFreeze;
  private boolean hasRead;
  private int lastStop = -1;
  private int disagreements;
  private @Nullable BeamReading lastJudged;
  private boolean findingChecked;
  private long checkedNanos;

  // An event cannot have begun before the last look that would have seen it.
  private long faultsSeenNanos = System.nanoTime();
  private long beamSeenNanos = System.nanoTime();

  public BeamWatch(Crate crate, Watchdog watchdog) {
    this.crate = crate;
    this.watchdog = watchdog;
    budget = new BusBudget(crate.nanoTime());
    mustFreeze = !crate.firmware().readWhileRecording();
  }

  /** Returns how often to look, or nothing if this crate is to be left alone. */
  public Optional<Duration> period(PostMortem.Triggers triggers) {
    if (triggers.onFault() || triggers.needLooks()) {
      return Optional.of(ARMED_PERIOD);
    }
    return crate.firmware().commissioned() ? Optional.of(WATCHDOG_PERIOD) : Optional.empty();
  }

  /** Why the beam cannot be watched with the ADC set as it is; empty if it can. */
  public static String blindness(Crate crate, WatchSettings settings) {
    LiveBoard adc = crate.board(BoardType.ADC);
    Registers registers = adc.status().settings();
    if (registers == null || !adc.ring().hasRam()) {
      return "the ADC's RAM is out of reach";
    }
    if (!registers.isSetToRecord()) {
      return "the ADC does not record";
    }
    if (!isLongEnough(registers)) {
      return "ADC:TURNS is not a whole number from " + BeamProbe.MIN_TURNS + " up";
    }
    return settings.scale(registers, crate.firmware()).isBlank() ? RamScale.BLANK : "";
  }

  /**
   * Looks once, if a look is due. On an event, the buffers are frozen in the same task on the bus,
   * and are then read.
   *
   * @throws IOException if there was an event, but neither buffer could be frozen and read
   */
  public Optional<PostMortem> look(WatchSettings settings, PostMortem.Triggers triggers)
      throws IOException {
    try (FrozenBuffers buffers = new FrozenBuffers(crate)) {
      Look look = new Look(buffers, settings, triggers);
      try {
        look.run();
      } catch (IOException e) {
        lastStop = -1;
        if (look.event != null) {
          throw e;
        }
        // The boards' own alarms show a failed bus.
        return Optional.empty();
      }
      String event = look.event;
      if (event == null) {
        return Optional.empty();
      }
      PostMortem postMortem = buffers.read(event, look.earliest);
      lastJudged = watchdog.latest(); // The post-mortem's capture must not trigger another.
      return Optional.of(postMortem);
    }
  }

  private static boolean isLongEnough(Registers board) {
    int last = board.get(Field.LAST_ADDR);
    return RamLayout.isWholeTurns(last) && RamLayout.turns(last) >= BeamProbe.MIN_TURNS;
  }

  private interface Step {
    void run() throws IOException;
  }

  /** One look. Its steps run one after the other, some of them on the bus thread. */
  private final class Look {
    private final FrozenBuffers buffers;
    private final WatchSettings settings;
    private final PostMortem.Triggers triggers;
    private @Nullable String event;
    private long earliest;
    private int adcStop;

    /** The DAC's stop address, or -1 if its RAM is not part of this look. */
    private int dacStop = -1;

    /** The first reading, or null if that ended in a bus error. */
    private @Nullable BeamReading first;

    private boolean awaitsCheck;
    private boolean bothFrozen;

    Look(FrozenBuffers buffers, WatchSettings settings, PostMortem.Triggers triggers) {
      this.buffers = buffers;
      this.settings = settings;
      this.triggers = triggers;
    }

    void run() throws IOException {
      crate.inspect(this::begin);
      if (awaitsCheck) {
        Pause.millis(SETTLE_MILLIS);
        crate.inspect((adc, dac) -> charge(() -> check(adc, dac)));
        if (event == null) {
          charge(buffers::close);
        }
      }
    }

    /**
     * The operator has asked for an armed post-mortem's looks, so they are not rationed. Nor is the
     * first look, which spends most of its time loading classes.
     */
    private void charge(Step step) throws IOException {
      boolean free = triggers.needLooks() || !hasRead;
      long began = crate.nanoTime();
      try {
        step.run();
      } finally {
        budget.spend(free ? 0 : crate.nanoTime() - began);
      }
    }

    private void begin(Board adc, Board dac) throws IOException {
      if (crate.leases().procedure() != null) {
        lastStop = -1;
        return;
      }
      earliest = faultsSeenNanos;
      faultsSeenNanos = System.nanoTime();
      if (triggers.onFault()) {
        event = faults.begun(adc, dac);
      } else {
        faults.forget();
      }
      // Where a look has to freeze, it gives way to captures, and they stand in for it.
      BeamReading captured = watchdog.latest();
      if (event == null && mustFreeze && captured != null && !captured.equals(lastJudged)) {
        judge(captured);
      }
      if (event != null) {
        buffers.freezeBoth(adc, dac, event);
      } else if (isWanted()) {
        charge(() -> readBeam(adc, dac));
      }
    }

    private boolean isWanted() {
      // Armed for faults alone, it is called far more often than the watchdog needs.
      boolean wanted =
          triggers.needLooks()
              || (crate.firmware().commissioned()
                  && (!triggers.onFault()
                      || System.nanoTime() - beamSeenNanos > WATCHDOG_PERIOD.toNanos())
                  && budget.allows(crate.nanoTime()));
      // A freeze would make a capture start its wait for a full buffer all over again.
      return wanted
          && (!mustFreeze || crate.leases().isIdle())
          && blindness(crate, settings).isEmpty();
    }

    /** A look that freezes waits for a whole pass, so that a frozen buffer has no seam. */
    private boolean hasNewTurns(Board adc) throws IOException {
      long needed = mustFreeze ? bufferTurns(adc) + BeamProbe.REACH : BeamProbe.REACH;
      if (adc.nanosSinceInterruption() < needed * FrozenBuffers.TURN_NANOS) {
        return false;
      }
      int before = lastStop;
      adcStop = adc.read(Field.STOP_ADDR);
      lastStop = adcStop;
      return before >= 0 && adcStop != before && Commute.in(adc.read(Register.CONTROL)).records();
    }

    private void readBeam(Board adc, Board dac) throws IOException {
      if (!hasNewTurns(adc)) {
        return;
      }
      hasRead = true;
      boolean withKicks = showsKicks(dac);
      if (mustFreeze) {
        freeze(adc, dac, withKicks);
        adcStop = adc.read(Field.STOP_ADDR);
        lastStop = adcStop;
      }
      if (withKicks) {
        dacStop = dac.read(Field.STOP_ADDR);
      }
      try {
        first = read(adc, dac);
      } catch (IOException busError) {
        // The frozen RAM will show whether the board has gone, or only refuses while it records.
      }

      BeamReading reading = first;
      if (reading != null && !needsCheck(reading)) {
        buffers.thaw();
        judge(reading);
        return;
      }
      bothFrozen = reading != null && trigger.event(reading, triggers, settings.limit()) != null;
      if (bothFrozen) {
        buffers.freezeBoth(adc, dac, "an event");
      } else {
        freeze(adc, dac, withKicks);
      }
      awaitsCheck = bothFrozen || mustFreeze || !crate.firmware().commissioned();
      if (!awaitsCheck) {
        check(adc, dac);
        if (event == null) {
          buffers.thaw();
        }
      }
    }

    /** The DAC is read only for the watchdog, and only while its kicks reach the beam. */
    private boolean showsKicks(Board dac) throws IOException {
      LiveBoard live = crate.board(BoardType.DAC);
      Registers registers = live.status().settings();
      return crate.firmware().commissioned()
          && LoopStatus.of(crate).state() == LoopStatus.State.CLOSED
          && live.ring().hasRam()
          && registers != null
          && isLongEnough(registers)
          && dac.nanosSinceInterruption() >= BeamProbe.REACH * FrozenBuffers.TURN_NANOS
          && Commute.in(dac.read(Register.CONTROL)) == Commute.PASS_AND_RECORD;
    }

    private void freeze(Board adc, Board dac, boolean withKicks) throws IOException {
      buffers.freeze(adc);
      if (withKicks) {
        buffers.freeze(dac);
      }
    }

    private boolean needsCheck(BeamReading reading) {
      if (trigger.event(reading, triggers, settings.limit()) != null || disagreements > 0) {
        return true;
      }
      if (reading.findings(settings.limit()).isEmpty()
          && !triggers.isReachedBy(reading.level().rms())) {
        findingChecked = false;
        return false;
      }
      return !findingChecked
          || (System.nanoTime() - checkedNanos > RECHECK_NANOS && crate.leases().isIdle());
    }

    /** Reads the same turns again, now that the RAM is frozen, and goes by what they show. */
    private void check(Board adc, Board dac) throws IOException {
      BeamReading frozen = read(adc, dac);
      boolean agrees = first != null && first.agreesWith(frozen);
      findingChecked = agrees;
      checkedNanos = System.nanoTime();
      disagreements = agrees ? 0 : disagreements + 1;
      if (disagreements >= CONTRADICTIONS && !mustFreeze) {
        mustFreeze = true;
        watchdog.noteUnreadable(
            "reading the RAM while it records gives "
                + (first == null ? "a bus error" : "garbage"));
      }
      judge(frozen);
      if (event != null && !bothFrozen) {
        buffers.freezeBoth(adc, dac, event);
      }
    }

    private void judge(BeamReading reading) {
      event = trigger.event(reading, triggers, settings.limit());
      trigger.note(reading, triggers, settings.limit());
      watchdog.note(reading);
      lastJudged = watchdog.latest();
      earliest = beamSeenNanos;
      beamSeenNanos = System.nanoTime() - Duration.between(reading.time(), Instant.now()).toNanos();
    }

    private BeamReading read(Board adc, Board dac) throws IOException {
      Instant time = Instant.now();
      LiveBoard live = crate.board(BoardType.ADC);
      short[] turns = BeamProbe.turns(live.ring(), adcStop, bufferTurns(adc));
      short[] kicks =
          dacStop < 0
              ? new short[0]
              : BeamProbe.kicks(crate.board(BoardType.DAC).ring(), dacStop, bufferTurns(dac));
      return BeamReading.of(time, turns, kicks, live.requireSettings(), crate, settings);
    }

    private int bufferTurns(Board board) throws IOException {
      Registers registers = crate.board(board.type()).requireSettings();
      return Math.max(1, RamLayout.turns(registers.get(Field.LAST_ADDR)));
    }
  }
}
