package mbfb.ioc.feedback;

import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import mbfb.driver.BoardException;
import mbfb.driver.BoardType;
import mbfb.driver.Commute;
import mbfb.driver.Field;
import mbfb.driver.RamLayout;
import mbfb.driver.Role;
import mbfb.driver.crate.Crate;
import mbfb.driver.recovery.BoardLease;
import mbfb.ioc.analysis.BeamSpectrum;
import mbfb.ioc.analysis.Drive;
import mbfb.ioc.analysis.LoopFilter;
import mbfb.ioc.analysis.LoopModel;
import mbfb.ioc.feedback.Recorder.Recording;

/** Sets the feedback up on a stable beam, from any settings, and leaves the loop closed. */
public final class TuneUp {
  public static final String NAME = "the tune-up";

  /** Long enough for a mode that grows at 150/s to show. */
  private static final int STABILITY_TURNS = 8 * RamLayout.MAX_TURNS;

  private static final int SWEEP_LOW_HZ = 1000;
  private static final int SWEEP_HIGH_HZ = 16_000;

  // In DAC counts. A sweep dwells on the resonance only briefly.
  private static final int SWEEP_KICK = 32;
  private static final int STEADY_KICK = 12;

  /** Any mode would do but 0, which the RF system acts on, and 240, whose RMS is hard to probe. */
  private static final int PROBE_MODE = 160;

  /** In DAC counts an ADC count: weak enough to do no harm at the wrong phase. */
  private static final double[] TRIAL_GAINS = {1, 0.25};

  private static final int RINGING_TURNS = 7000;
  private static final int OPEN_TURNS = 3000;
  private static final int CLOSED_TURNS = 3500;

  /** A beam above this share of the limit shows that the drive was ended too late. */
  private static final double OVERDRIVEN = 0.75;

  /** The kicks may saturate at no less than this many times the quiet beam's RMS. */
  private static final double HEADROOM = 4;

  /** The share of the predicted gain in damping that the proof must show. */
  private static final double PROOF_SHARE = 0.7;

  private final LoopControl control;
  private final Recorder recorder;
  private final Progress progress;
  private final double limit;
  private final double revolutionHz;

  private TuneUp(LoopControl control, Progress progress, double limit, double revolutionHz)
      throws IOException {
    this.control = control;
    this.progress = progress;
    this.limit = limit;
    this.revolutionHz = revolutionHz;
    control.savePlayback();
    if (!control.foundStarted() || !control.lease().found(BoardType.ADC).isSet(Field.DVALID)) {
      control.restart(Loop.OPEN);
    }
    recorder = new Recorder(control);
  }

  /**
   * Blocks until the loop is closed and its damping is proved.
   *
   * @param rate the damping rate, in 1/s, that the feedback is to add
   * @param limit the beam's RMS, in counts, at which to give up
   */
  public static Tuning run(
      Crate crate, Progress progress, double rate, double limit, double revolutionHz)
      throws IOException {
    try (BoardLease lease = crate.lease(NAME)) {
      LoopControl control = new LoopControl(crate, lease, BoardType.values());
      Tuning tuning = new TuneUp(control, progress, limit, revolutionHz).run(rate);
      lease.commit();
      return tuning;
    }
  }

  private Tuning run(double rate) throws IOException {
    BoardLease lease = control.lease();
    progress.report(5, "checking that the beam is stable");
    boolean wasClosed = control.foundClosed();
    double quiet = settle(STABILITY_TURNS, wasClosed ? Loop.CLOSED : Loop.OPEN);

    progress.report(15, "starting the boards");
    lease.borrow(Role.START); // From here on, only a restart can bring the found feedback back.
    control.write(filter().withTaps(new int[Field.TAPS.size()]));
    DelayFinder finder = new DelayFinder(control, recorder);
    int delay = finder.restartWith(lease.found(BoardType.ADC).get(Field.DELAY));

    progress.report(25, "measuring fs");
    double fs = measureFs();

    progress.report(40, "finding the bunch delay");
    settle();
    int correction = finder.correction(Drive.near(fs, revolutionHz), STEADY_KICK, limit);
    delay = finder.restartWith(delay + correction);

    progress.report(55, "finding the loop phase");
    LoopModel model = trial(fs);

    progress.report(70, "choosing the gains");
    double maxGain = Byte.MAX_VALUE / (HEADROOM * Math.max(1, quiet));
    // At the full gain the filter's own transient would blur the measurement.
    control.write(model.best(Math.min(maxGain, model.gainFor(rate)) / 2).filter());
    model = model(require(driveAndDamp(model.fs())));
    LoopModel.Choice choice = model.best(Math.min(maxGain, model.gainFor(rate)));

    progress.report(85, "proving the damping");
    control.write(choice.filter());
    Transient proof = require(driveAndDamp(model.fs()));
    checkProof(proof, model.dampingRate(choice.filter()));
    control
        .lease()
        .run(
            (adc, dac) -> {
              adc.restore(lease.found(BoardType.ADC).values(List.of(Field.LAST_ADDR)));
              dac.restore(lease.found(BoardType.DAC).values(List.of(Field.LAST_ADDR)));
              dac.write(Loop.CLOSED.routing());
            });
    return new Tuning(
        delay,
        model.dampingPhase(),
        choice.design(),
        proof,
        lease.found(BoardType.ADC),
        control.adcSettings());
  }

  /** Sweeps the band, and takes the frequency at which the beam rings on afterwards. */
  private double measureFs() throws IOException {
    settle();
    control.load(Drive.sweep(PROBE_MODE, SWEEP_KICK, SWEEP_LOW_HZ, SWEEP_HIGH_HZ, revolutionHz));
    List<Segment> segments =
        List.of(
            new Segment(Commute.PLAY, RamLayout.MAX_TURNS, limit / 3),
            new Segment(Loop.OPEN, RINGING_TURNS, Segment.NO_LIMIT));
    short[] samples = recorder.record(segments, Loop.OPEN).capture().samples();
    return new BeamSpectrum(samples, revolutionHz)
        .fs()
        .orElseThrow(
            () -> new BoardException("no synchrotron line shows: is there beam, and a kicker?"));
  }

  /** A weak filter of any phase shifts the mode's rate and frequency, and that tells the rest. */
  private LoopModel trial(double fs) throws IOException {
    for (double gain : TRIAL_GAINS) {
      control.write(LoopModel.design(filter(), fs, -90, gain, revolutionHz).filter());
      Optional<Transient> measured = driveAndDamp(fs);
      if (measured.isPresent()) {
        return model(measured.get());
      }
    }
    throw noFit();
  }

  /** Leaves the loop open. Empty if the mode cannot be fitted. */
  private Optional<Transient> driveAndDamp(double fs) throws IOException {
    byte[] kicks = Drive.near(fs, revolutionHz).mode(PROBE_MODE, STEADY_KICK);
    List<Segment> segments =
        List.of(
            new Segment(Commute.PLAY, 2 * RamLayout.MAX_TURNS, limit / 3),
            new Segment(Loop.OPEN, OPEN_TURNS, Segment.NO_LIMIT),
            new Segment(Loop.CLOSED, CLOSED_TURNS, limit));
    for (int attempt = 0; attempt < Transient.ATTEMPTS; attempt++) {
      settle();
      control.load(kicks);
      Recording recording = recorder.record(segments, Loop.OPEN);
      if (Transient.isOnTime(recording, CLOSED_TURNS)
          && recording.fromLast(1).rms() < OVERDRIVEN * limit) {
        return Transient.of(recording, Transient.fit(recording, fs, limit, revolutionHz));
      }
    }
    throw new BoardException(
        "the timing overran the buffer, in " + Transient.ATTEMPTS + " attempts");
  }

  private static void checkProof(Transient proof, double predicted) throws BoardException {
    double natural = -proof.open().rate();
    double damping = -proof.closed().rate();
    if (!(predicted > natural && damping - natural >= PROOF_SHARE * (predicted - natural))) {
      throw new BoardException(
          String.format(
              Locale.ROOT, "the loop damps at %.0f/s where %.0f/s was due", damping, predicted));
    }
  }

  private void settle() throws IOException {
    settle(0, Loop.OPEN);
  }

  private double settle(int minTurns, Commute fallback) throws IOException {
    double rms = recorder.settle(Loop.OPEN, minTurns, limit, fallback);
    if (rms >= limit) {
      throw new BoardException(
          "the beam is unstable: with the loop open it does not stay below TUNEUP:LIMIT");
    }
    return rms;
  }

  private LoopModel model(Transient measured) throws IOException {
    return new LoopModel(measured.open(), measured.closed(), filter(), revolutionHz);
  }

  private LoopFilter filter() throws IOException {
    return LoopFilter.of(control.adcSettings(), control.firmware(), revolutionHz);
  }

  private static Transient require(Optional<Transient> measured) throws BoardException {
    return measured.orElseThrow(TuneUp::noFit);
  }

  private static BoardException noFit() {
    return new BoardException("the beam's answer to the closed loop cannot be fitted");
  }
}
