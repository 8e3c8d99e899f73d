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
import mbfb.driver.crate.Crate;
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

  private final Stage stage;
  private final Recorder recorder;
  private final Progress progress;
  private final double limit;
  private final double revolutionHz;

  private TuneUp(Stage stage, Progress progress, double limit, double revolutionHz)
      throws IOException {
    this.stage = stage;
    this.progress = progress;
    this.limit = limit;
    this.revolutionHz = revolutionHz;
    stage.crate().board(BoardType.DAC).ring().requireReachable();
    if (!LoopStatus.isStarted(stage.found().adc(), stage.found().dac())
        || !stage.found().adc().isSet(Field.DVALID)) {
      stage.restart();
    }
    recorder = new Recorder(stage);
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
    return Stage.run(
        crate, NAME, stage -> new TuneUp(stage, progress, limit, revolutionHz).run(rate));
  }

  private Tuning run(double rate) throws IOException {
    FoundSettings found = stage.found();
    progress.report(5, "checking that the beam is stable");
    boolean wasClosed = LoopStatus.isClosed(found.adc(), found.dac());
    double quiet = settle(STABILITY_TURNS, wasClosed ? Loop.CLOSED : Loop.OPEN);

    progress.report(15, "starting the boards");
    found.noteRestart();
    stage.write(filter().withTaps(new int[Field.TAPS.size()]));
    DelayFinder finder = new DelayFinder(stage, recorder);
    int delay = finder.restartWith(found.adc().get(Field.DELAY));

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
    stage.write(model.best(Math.min(maxGain, model.gainFor(rate)) / 2).filter());
    model = model(require(driveAndDamp(model.fs())));
    LoopModel.Choice choice = model.best(Math.min(maxGain, model.gainFor(rate)));

    progress.report(85, "proving the damping");
    stage.write(choice.filter());
    Transient proof = require(driveAndDamp(model.fs()));
    checkProof(proof, model.dampingRate(choice.filter()));
    stage
        .crate()
        .run(
            (adc, dac) -> {
              adc.write(Field.LAST_ADDR, found.adc().get(Field.LAST_ADDR));
              dac.write(Field.LAST_ADDR, found.dac().get(Field.LAST_ADDR));
              Stage.route(dac, Loop.CLOSED);
            });
    return new Tuning(
        delay,
        model.dampingPhase(),
        choice.design(),
        proof,
        found.adc(),
        stage.registers(BoardType.ADC));
  }

  /** Sweeps the band, and takes the frequency at which the beam rings on afterwards. */
  private double measureFs() throws IOException {
    settle();
    stage.load(Drive.sweep(PROBE_MODE, SWEEP_KICK, SWEEP_LOW_HZ, SWEEP_HIGH_HZ, revolutionHz));
    List<Phase> phases =
        List.of(
            new Phase(Commute.PLAY, RamLayout.MAX_TURNS, limit / 3),
            new Phase(Loop.OPEN, RINGING_TURNS, Phase.NO_LIMIT));
    short[] samples = recorder.record(phases, Loop.OPEN).capture().samples();
    return new BeamSpectrum(samples, revolutionHz)
        .fs()
        .orElseThrow(
            () -> new BoardException("no synchrotron line shows: is there beam, and a kicker?"));
  }

  /** A weak filter of any phase shifts the mode's rate and frequency, and that tells the rest. */
  private LoopModel trial(double fs) throws IOException {
    for (double gain : TRIAL_GAINS) {
      stage.write(LoopModel.design(filter(), fs, -90, gain, revolutionHz).filter());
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
    List<Phase> phases =
        List.of(
            new Phase(Commute.PLAY, 2 * RamLayout.MAX_TURNS, limit / 3),
            new Phase(Loop.OPEN, OPEN_TURNS, Phase.NO_LIMIT),
            new Phase(Loop.CLOSED, CLOSED_TURNS, limit));
    for (int attempt = 0; attempt < Transient.ATTEMPTS; attempt++) {
      settle();
      stage.load(kicks);
      Recording recording = recorder.record(phases, Loop.OPEN);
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
    return LoopFilter.of(stage.registers(BoardType.ADC), revolutionHz);
  }

  private static Transient require(Optional<Transient> measured) throws BoardException {
    return measured.orElseThrow(TuneUp::noFit);
  }

  private static BoardException noFit() {
    return new BoardException("the beam's answer to the closed loop cannot be fitted");
  }
}
