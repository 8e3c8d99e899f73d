package mbfb.ioc.feedback;

import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.SortedMap;
import java.util.TreeMap;
import mbfb.driver.BoardType;
import mbfb.driver.Firmware;
import mbfb.driver.Machine;
import mbfb.driver.Registers;
import mbfb.driver.crate.Capture;
import mbfb.driver.crate.Crate;
import mbfb.ioc.analysis.BeamLevel;
import mbfb.ioc.feedback.BeamHealth.State;
import org.jspecify.annotations.Nullable;

/**
 * Judges whether the beam is under control, from the boards' settings and the newest reading of the
 * beam. The readings come from a {@link BeamWatch} and from captures. The watchdog itself never
 * uses the bus, and any thread may call it.
 */
public final class Watchdog {
  /** An older reading says nothing about the beam now. */
  private static final Duration FRESH = Duration.ofSeconds(2);

  /** A capture is judged by this many of its newest turns. */
  private static final int NEWEST_TURNS = 1024;

  private final Crate crate;

  // Guarded by this object's lock.
  private @Nullable BeamReading latest;
  private String misreading = "";
  private String unreadable = "";

  public Watchdog(Crate crate) {
    this.crate = crate;
  }

  /**
   * Takes note of a capture that the ADC has just recorded.
   *
   * @param captureMisreading why its samples are not what the configuration says, or empty. That
   *     stands until the next capture, because a few turns cannot show all of it.
   */
  public void show(Capture capture, String captureMisreading, WatchSettings settings) {
    synchronized (this) {
      misreading = captureMisreading;
    }
    Registers adc = capture.registers();
    if (capture.knowsBunches()
        && capture.turns() >= BeamProbe.REACH
        && crate.leases().procedure() == null
        && !settings.scale(adc, crate.firmware()).isBlank()) {
      short[] samples = capture.samples();
      int first = Math.max(0, capture.turns() - NEWEST_TURNS) * Machine.BUNCHES;
      short[] newest = Arrays.copyOfRange(samples, first, samples.length);
      note(BeamReading.of(capture.time(), newest, new short[0], adc, crate, settings));
    }
  }

  /** Says how the crate contradicts its configuration, and what to do; empty if it does not. */
  public synchronized String contradiction() {
    String words = misreading.isEmpty() && latest != null ? latest.misreading() : misreading;
    if (words.isEmpty()) {
      words = unreadable;
    }
    return words.isEmpty() ? "" : words + ", so " + Firmware.ADVICE;
  }

  /**
   * Returns the verdict.
   *
   * @param procedure the name of the procedure that is running, if one is
   */
  public synchronized BeamHealth judge(
      WatchSettings settings, @Nullable String procedure, Instant now) {
    if (procedure != null) {
      latest = null; // Whatever was seen before says nothing about the beam afterwards.
      return new BeamHealth(State.NOT_WATCHED, "the beam is not watched during " + procedure);
    }
    BeamReading reading = latest;
    if (reading != null && Duration.between(reading.time(), now).abs().compareTo(FRESH) > 0) {
      reading = null;
    }
    SortedMap<State, String> findings = new TreeMap<>();
    if (reading == null) {
      findings.put(State.NOT_WATCHED, "the beam is not watched: " + whyNotWatched(settings));
    } else if (misreading.isEmpty()) {
      findings = reading.findings(settings.limit());
    }
    if (!contradiction().isEmpty()) {
      findings.put(State.WRONG_FIRMWARE, contradiction());
    }
    if (settings.lacksCurrent()) {
      findings.put(State.NO_BEAM, WatchSettings.NO_CURRENT);
    }
    judgeLoop(settings, findings);
    if (reading != null && findings.isEmpty()) {
      findings.put(State.UNDER_CONTROL, underControl(reading, settings));
    }
    return BeamHealth.of(findings);
  }

  /** Keeps a reading, unless there is a newer one. */
  synchronized void note(BeamReading reading) {
    if (latest == null
        || reading.time().isAfter(latest.time())
        || latest.time().isAfter(Instant.now())) { // The computer's clock has been set back.
      latest = reading;
    }
  }

  synchronized @Nullable BeamReading latest() {
    return latest;
  }

  /** Notes for good that the RAM cannot be read while it records, though it is said to be. */
  synchronized void noteUnreadable(String words) {
    unreadable = words;
  }

  private void judgeLoop(WatchSettings settings, SortedMap<State, String> findings) {
    LoopStatus loop = LoopStatus.of(crate);
    Registers adc = crate.board(BoardType.ADC).status().settings();
    if (loop.state() != LoopStatus.State.CLOSED || adc == null) {
      findings.put(State.NOT_DAMPING, loop.message());
    } else if (settings.antiDamps(settings.filter(adc, crate.firmware()), settings.loopHz())) {
      findings.put(
          State.ANTI_DAMPING,
          "the filter anti-damps: FIR:LOOP_PHASE is over 90 degrees from FIR:DAMPING_PHASE");
    }
  }

  private String whyNotWatched(WatchSettings settings) {
    String blindness = BeamWatch.blindness(crate, settings);
    if (!blindness.isEmpty()) {
      return blindness;
    }
    return crate.firmware().commissioned()
        ? "the ADC has shown no new turns for 2 s"
        : "a crate that is not commissioned is judged by its captures, and none is newer than 2 s."
            + " Set ADC:RING:PERIOD to 1, or run mbfb commission";
  }

  private String underControl(BeamReading reading, WatchSettings settings) {
    boolean beamInDoubt =
        reading.level().signal() == BeamLevel.Signal.UNKNOWN && Double.isNaN(settings.current());
    return "the beam is under control"
        + (crate.firmware().commissioned()
            ? ""
            : ", as far as captures and an armed post-mortem show: the crate is not commissioned")
        + (beamInDoubt
            ? "; this firmware cannot tell a quiet beam from none, so link BEAM:CURRENT"
            : "");
  }
}
