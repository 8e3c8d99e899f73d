package mbfb.ioc.feedback;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import mbfb.driver.BoardException;
import mbfb.driver.BoardType;
import mbfb.driver.Field;
import mbfb.driver.RamLayout;
import mbfb.driver.RefusedException;
import mbfb.driver.crate.Capture;
import mbfb.driver.crate.Crate;
import mbfb.ioc.analysis.Baseline;
import mbfb.ioc.analysis.GrowDampFit;
import mbfb.ioc.analysis.LoopFilter;
import mbfb.ioc.export.DataFile;
import mbfb.ioc.feedback.Segment.Span;
import org.jspecify.annotations.Nullable;

/**
 * Records transients for one procedure, and waits for the beam between them. The RAM is read only
 * while it is frozen and the loop is in its resting mode, so this works however the firmware's RAM
 * behaves while it records, and however slow the bus is.
 */
final class Recorder {
  /** The computer is assumed to be able to stall for this long, even if it has not done so yet. */
  private static final double STALL_SECONDS = 0.002;

  /** A restart takes about this many bus accesses, and a millisecond for the filter to settle. */
  private static final int RESTART_ACCESSES = 200;

  /** A mode is still decaying if it had this many times the power one record earlier. */
  private static final double FALLING = 1.5;

  /** A mode is back at rest within this factor of its first power. */
  private static final double AT_REST = 4;

  /** This many records take half a second or more, in which any usable beam comes to rest. */
  private static final int MAX_WAITS = 120;

  private static final int CLIPPED_WAITS = 10;

  /** Covers the longest bunch delay, and a simulator that notices a write a little late. */
  private static final int SWITCH_TURNS = 64;

  /** A capture that has less than this of a longer open segment was frozen too late. */
  private static final int MIN_OPEN_TURNS = 1500;

  private static final int ATTEMPTS = 4;

  private final LoopControl control;
  private final double limit;
  private final Progress progress;
  private Baseline baseline;
  private long worstReaction;
  private OptionalLong lastEndNanos = OptionalLong.empty();
  private long unwatchedNanos;
  private boolean atRest = true;

  /**
   * Prepares the boards, and waits until the beam has stopped getting quieter.
   *
   * @param limit the beam's RMS, in counts, that the procedure is not to exceed
   */
  Recorder(LoopControl control, double limit, Progress progress) throws IOException {
    this.control = control;
    this.limit = limit;
    this.progress = progress;
    control.prepare();
    baseline = awaitRest(null);
  }

  /**
   * Returns a recorder for a beam that a closed loop holds, or refuses with no write.
   *
   * @param limitName the PV that the limit comes from
   */
  static Recorder forClosedLoop(
      Crate crate, LoopControl control, double limit, String limitName, Progress progress)
      throws IOException {
    LoopStatus status = LoopStatus.of(crate);
    if (status.state() != LoopStatus.State.CLOSED) {
      throw new RefusedException("needs a closed loop, but " + status.message());
    }
    progress.report(2, "waiting for a quiet beam");
    Recorder recorder = new Recorder(control, limit, progress);
    if (recorder.baseline().rms() >= limit) {
      throw new BoardException("the closed loop does not hold the beam below " + limitName);
    }
    if (recorder.baseline().isClipping()) {
      throw new BoardException("most bunches are at a rail of the ADC, so nothing can be measured");
    }
    return recorder;
  }

  LoopControl control() {
    return control;
  }

  Baseline baseline() {
    return baseline;
  }

  double limit() {
    return limit;
  }

  /**
   * Waits for the beam anew, after a change to the boards that alters how it looks at rest. A beam
   * that has grown to the limit is a failure, and never the new rest.
   */
  void takeBaseline() throws IOException {
    Baseline now = awaitRest(null);
    if (now.rms() >= limit) {
      throw new BoardException(
          String.format(
              Locale.ROOT,
              "the beam is unstable: its RMS is %.0f counts, and does not stay below the limit",
              now.rms()));
    }
    baseline = now;
    atRest = true;
  }

  /** Returns the longest time so far, in turns, from one recording to the start of the next. */
  double unwatchedTurns() {
    return unwatchedNanos / 1e9 * control.settings().revolutionHz();
  }

  /**
   * Returns the turns by which the loop may close late: the worst seen so far, and at least 2 ms.
   */
  double reactionTurns() {
    return Math.max((double) worstReaction, STALL_SECONDS * control.settings().revolutionHz());
  }

  /** Returns the further turns that pass after a drive until the loop can close. */
  double restartTurns() throws IOException {
    if (control.firmware().playbackKeepsDelay()) {
      return 0;
    }
    long[] nanos = new long[1];
    control
        .lease()
        .runWithoutRefresh(
            (adc, dac) -> {
              long start = adc.nanoTime();
              adc.checkIdentity();
              nanos[0] = adc.nanoTime() - start;
            });
    return (RESTART_ACCESSES * nanos[0] / 1e9 + 1e-3) * control.settings().revolutionHz();
  }

  /**
   * Records some segments, beginning with the beam at rest.
   *
   * @param kicks what a drive segment plays
   */
  Recording record(List<Segment> segments, byte[] kicks) throws IOException {
    requireRest();
    if (kicks.length > 0) {
      control.load(kicks);
    }
    // The lead-in overwrites the turns from before the last freeze, so the capture has no seam.
    long planned = segments.stream().mapToLong(Segment::turns).sum();
    List<Segment> all = new ArrayList<>(segments);
    all.add(
        0,
        new Segment(control.resting(), Math.max(BeamProbe.REACH, RamLayout.MAX_TURNS - planned)));
    atRest = false;
    if (control.resting() == LoopMode.CLOSED) {
      progress.beforeOpening();
    }
    Recording recording = run(all, baseline.ramGain(), RamLayout.MAX_TURNS);
    progress.transients().add(recording, all, baseline);
    return recording;
  }

  /** Records this many turns with the loop in its resting mode. The capture cannot be published. */
  Capture watch(int turns) throws IOException {
    return run(List.of(new Segment(control.resting(), turns + 2L)), 1, turns).capture();
  }

  /**
   * Records segments of which the last two have the loop open and then closed, or the last has it
   * open, and fits them. A transient that a stall has cut short, or that was frozen too late, is
   * recorded again.
   *
   * @param driven the mode that the kicks drive, if they drive one
   */
  Transient measure(List<Segment> segments, byte[] kicks, OptionalInt driven) throws IOException {
    return measure(segments, kicks, driven, OptionalDouble.empty());
  }

  /** Works like {@link #measure(List, byte[], OptionalInt)}, on a beam whose fs is known. */
  Transient measure(List<Segment> segments, byte[] kicks, double fs) throws IOException {
    return measure(segments, kicks, OptionalInt.empty(), OptionalDouble.of(fs));
  }

  /** Works like {@link #measure(List, byte[], OptionalInt)}, with an fs that may be known. */
  Transient measure(List<Segment> segments, byte[] kicks, OptionalInt driven, OptionalDouble fs)
      throws IOException {
    boolean closes = segments.get(segments.size() - 1).mode() == LoopMode.CLOSED;
    double plannedReaction = reactionTurns();
    for (int attempt = 1; attempt <= ATTEMPTS; attempt++) {
      List<Segment> planned = shortened(segments, (long) (reactionTurns() - plannedReaction));
      Recording recording = record(planned, kicks);
      Span open = recording.fromLast(closes ? 1 : 0);
      long needed = open.until() - Math.min(open.turns(), MIN_OPEN_TURNS);
      boolean cutShort =
          !open.limited() && open.turns() < planned.get(planned.size() - (closes ? 2 : 1)).turns();
      if (!cutShort
          && recording.turnOf(needed) >= -SWITCH_TURNS
          && recording.exactFrom() <= needed) {
        GrowDampFit.Timing timing =
            new GrowDampFit.Timing(
                recording.turnOf(Math.max(open.from(), recording.exactFrom())) + SWITCH_TURNS,
                recording.turnOf(open.until()),
                closes
                    ? recording.turnOf(recording.fromLast(0).from()) + SWITCH_TURNS
                    : recording.capture().turns());
        Span first = recording.spans().get(1);
        int drivenTurn = recording.turnOf((first.from() + first.until()) / 2);
        TransientPlan plan =
            new TransientPlan(timing, driven, fs, drivenTurn, open.turns(), open.limited(), limit);
        plan.addTo(notes());
        Capture capture = recording.capture();
        return Transient.analyse(capture, plan, baseline, control.filter(capture.registers()));
      }
    }
    throw new BoardException(
        "the timing overran the buffer in "
            + ATTEMPTS
            + " attempts: the computer or the bus is too slow for so long a damping");
  }

  /** Returns what is saved with the newest recording, for a procedure to add to. */
  DataFile notes() {
    return progress.transients().notes();
  }

  /** Shows a recording in the ADC's ring buffer PVs, as one that the result rests on. */
  void publish(Capture capture) {
    progress.transients().markUsed(capture);
    control.ring(BoardType.ADC).publish(capture);
  }

  /** Waits for the beam to be as it was before the last transient, and fails if it is not. */
  void requireRest() throws IOException {
    if (atRest) {
      return;
    }
    Baseline now = awaitRest(baseline);
    if (now.rms() > Math.max(2 * baseline.rms(), baseline.rms() + 2)) {
      throw new BoardException(
          String.format(
              Locale.ROOT,
              "the beam has not come back: its RMS is %.1f counts, and was %.1f",
              now.rms(),
              baseline.rms()));
    }
    if (baseline.showsBeamLostIn(now)) {
      throw new BoardException("the beam was lost during the measurement");
    }
    atRest = true;
  }

  /** Waits for the beam, and returns the failure of a drive that would not be safe. */
  BoardException tooUnstableToDrive() throws IOException {
    requireRest();
    return new UnsafeDriveException(
        "the beam is too unstable to be driven: the loop could not catch it");
  }

  /**
   * Takes from each open segment the turns by which the computer has proved slower than planned.
   */
  private static List<Segment> shortened(List<Segment> segments, long turns) {
    return segments.stream()
        .map(
            segment ->
                segment.mode() != LoopMode.OPEN
                    ? segment
                    : new Segment(
                        LoopMode.OPEN,
                        Math.max(
                            Math.min(segment.turns(), GrowthSurvey.FIRST_TURNS),
                            segment.turns() - turns)))
        .toList();
  }

  /** Watches until the beam is like an earlier baseline, or has stopped getting quieter. */
  private Baseline awaitRest(@Nullable Baseline earlier) throws IOException {
    LoopFilter filter = control.filter();
    Baseline previous = null;
    for (int wait = 1; ; wait++) {
      Capture capture = watch(Baseline.TURNS);
      if (progress.renumber(capture)) {
        capture = watch(Baseline.TURNS);
      }
      Baseline now = new Baseline(capture.samples(), control.settings(), filter);
      boolean back = earlier != null && !now.isClipping() && !now.exceeds(earlier, AT_REST);
      if (back || (previous != null && isSteady(previous, now, wait)) || wait == MAX_WAITS) {
        return now;
      }
      previous = now;
    }
  }

  private static boolean isSteady(Baseline previous, Baseline now, int wait) {
    // A beam beyond the ADC's range can be decaying without showing it.
    boolean hidden = (previous.isClipping() || now.isClipping()) && wait <= CLIPPED_WAITS;
    return !hidden
        && !previous.exceeds(now, FALLING)
        && previous.rms() < Math.sqrt(FALLING) * now.rms() + 0.1;
  }

  private Recording run(List<Segment> segments, double ramGain, int mostTurns) throws IOException {
    Timeline timeline = new Timeline(control, segments, limit * ramGain);
    List<Span> spans = timeline.run();
    unwatchedNanos =
        Math.max(
            unwatchedNanos, timeline.startNanos() - lastEndNanos.orElse(timeline.startNanos()));
    lastEndNanos = OptionalLong.of(timeline.endNanos());
    worstReaction = Math.max(worstReaction, timeline.reactionTurns());
    progress.reacted(timeline.reactionNanos() / 1e9);

    long seamless = spans.get(spans.size() - 1).until() - timeline.seam();
    int turns = (int) Math.min(mostTurns, seamless);
    boolean whole = mostTurns == RamLayout.MAX_TURNS;
    Capture capture = control.ring(BoardType.ADC).readFrozen(control.lease(), turns, whole);
    return new Recording(
        capture,
        segments.get(segments.size() - 1).turns(),
        spans,
        timeline.end(capture.registers().get(Field.STOP_ADDR)),
        timeline.exactFrom());
  }
}
