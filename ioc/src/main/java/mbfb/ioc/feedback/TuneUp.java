package mbfb.ioc.feedback;

import static mbfb.driver.BoardType.ADC;
import static mbfb.driver.BoardType.DAC;
import static mbfb.ioc.feedback.Resonance.PILOT_KICKS;
import static mbfb.ioc.feedback.Resonance.PROBE_MODE;
import static mbfb.ioc.feedback.Resonance.WIDEST_TWIST;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import mbfb.driver.BoardException;
import mbfb.driver.BoardType;
import mbfb.driver.Field;
import mbfb.driver.Firmware;
import mbfb.driver.crate.Crate;
import mbfb.driver.recovery.BoardLease;
import mbfb.ioc.analysis.AnalysisSettings;
import mbfb.ioc.analysis.Drive;
import mbfb.ioc.analysis.DrivenMode;
import mbfb.ioc.analysis.GrowDampFit;
import mbfb.ioc.analysis.LoopFilter;
import mbfb.ioc.analysis.LoopModel;

/**
 * Sets the feedback up on a stable beam, from any settings, and leaves the loop closed. Every drive
 * and every filter is sized from a weaker one before it, so that the beam stays below the limit
 * whatever the kicker's strength and sign are.
 */
public final class TuneUp {
  public static final String NAME = "the tune-up";

  /** A short drive is wide in frequency, so it still works if fs spreads along the train. */
  private static final int DRIVE_TURNS = 1500;

  private static final int BUNCH_DRIVE_TURNS = 6000;

  /** The drives move the beam's RMS to this share of the limit. */
  private static final double DRIVEN_SHARE = 1.0 / 3;

  /**
   * The first filter changes the mode's rate by about this, in 1/s, which is harmless either way.
   */
  private static final double TRIAL_RATE = 350;

  private static final int OPEN_TURNS = 3000;
  private static final int CLOSED_TURNS = 3500;

  /** The kicks may saturate at no less than this many times the quiet beam's RMS. */
  private static final double HEADROOM = 4;

  /** The share of the predicted gain in damping that a measurement must show. */
  private static final double PROOF_SHARE = 0.7;

  /** This mode is probed instead of the usual one if an impedance acts on that. */
  private static final int SPARE_MODE = 190;

  /** An impedance shows by a mode that rings with this many times the power of another. */
  private static final double LOUDER = 2;

  private final LoopControl control;
  private final Recorder recorder;
  private final Progress progress;
  private final AnalysisSettings settings;

  private double fs;
  private int probe = PROBE_MODE;

  /** The bunch amplitude, in counts, that each DAC count of a drive of the probe mode gives. */
  private double response;

  private TuneUp(Recorder recorder, Progress progress) {
    this.recorder = recorder;
    this.progress = progress;
    control = recorder.control();
    settings = control.settings();
  }

  /**
   * Blocks until the loop is closed and its damping is proved.
   *
   * @param rate the damping rate, in 1/s, that the feedback is to add
   * @param limit the beam's RMS, in counts, that is not to be exceeded
   */
  public static Tuning run(
      Crate crate, Progress progress, double rate, double limit, AnalysisSettings settings)
      throws IOException {
    try (BoardLease lease = crate.lease(NAME)) {
      LoopControl control = new LoopControl(crate, lease, settings, BoardType.values());
      progress.report(5, "checking that the beam is stable");
      Recorder recorder = new Recorder(control, limit, progress);
      StabilityCheck.require(recorder, "TUNEUP:LIMIT", progress);
      Tuning tuning = new TuneUp(recorder, progress).run(rate);
      lease.commit();
      return tuning;
    }
  }

  private Tuning run(double rate) throws IOException {
    BoardLease lease = control.lease();
    progress.report(15, "starting the boards");
    DelayFinder finder = new DelayFinder(recorder);
    int delay = finder.restartWith(lease.found(ADC).get(Field.DELAY));
    LoopFilter start = control.filter();
    control.writeForMeasuring(start.withGains(start.suggestIirGain(settings.fsMin()), 0));
    recorder.takeBaseline();

    progress.report(25, "measuring fs");
    fs = Resonance.find(recorder);
    int pilotKick = measureResponse();
    // With a spread of fs, even a stable mode's impedance can amplify a drive long after its end.
    if (ringingPower(PROBE_MODE, pilotKick) > LOUDER * ringingPower(SPARE_MODE, pilotKick)) {
      probe = SPARE_MODE;
      measureResponse();
    }

    progress.report(40, "finding the bunch delay");
    int correction =
        finder.correction(drive(), kickFor(1.5 * drivenAmplitude()), BUNCH_DRIVE_TURNS);
    delay = finder.restartWith(delay + correction);

    progress.report(55, "finding the loop phase");
    // A kick of the bunch's own amplitude changes that amplitude by the response in each drive.
    double trialGain = TRIAL_RATE / (response / DRIVE_TURNS * settings.revolutionHz());
    LoopFilter trial =
        LoopModel.design(control.filter(), fs, -90, trialGain, settings.revolutionHz()).filter();
    LoopModel model = model(driveAndDamp(trial), trial);
    fs = model.fs();

    progress.report(70, "choosing the gains");
    double maxGain = Byte.MAX_VALUE / (HEADROOM * Math.max(1, recorder.baseline().rms()));
    // At the full gain the filter's own transient would blur the measurement.
    LoopFilter half = model.best(Math.min(maxGain, model.gainFor(rate)) / 2).filter();
    model = model(prove(half, model, PROOF_SHARE / 2), half);
    LoopModel.Design chosen = model.best(Math.min(maxGain, model.gainFor(rate)));

    progress.report(85, "proving the damping");
    ModeRates proof = prove(chosen.filter(), model, PROOF_SHARE);
    recorder.requireRest();
    control.closeWith(chosen.filter());
    lease.run(
        (adc, dac) -> {
          adc.restore(Loop.bufferLength(lease.found(ADC)));
          dac.restore(Loop.bufferLength(lease.found(DAC)));
        });
    return new Tuning(
        delay,
        model.dampingPhase(),
        chosen.design(),
        proof,
        lease.found(ADC),
        control.adcSettings());
  }

  /** Returns the weakest kick to which the beam answers. */
  @CanIgnoreReturnValue
  private int measureResponse() throws IOException {
    for (int kick : PILOT_KICKS) {
      Recording recording =
          recorder.record(
              List.of(new Segment(LoopMode.DRIVE, DRIVE_TURNS)), drive().mode(probe, kick));
      Segment.Span span = recording.fromLast(0);
      int end = recording.capture().turns();
      GrowDampFit fits =
          new GrowDampFit(
              recording.samples(),
              fs,
              recorder.baseline(),
              new GrowDampFit.Timing(recording.turnOf(span.from()), end, end),
              0,
              0);
      Optional<Integer> mode =
          fits.risenModes().stream()
              .filter(risen -> DrivenMode.distance(risen, probe) <= GrowthForecast.TWIST)
              .findFirst();
      if (mode.isPresent()) {
        double amplitude = fits.peaks()[mode.get()] * fits.bunchFactor(mode.get());
        response = amplitude / kick * DRIVE_TURNS / fits.meanOfRamp((double) span.turns());
        return kick;
      }
    }
    throw new BoardException("the beam does not answer to a drive at its synchrotron frequency");
  }

  /** Drives a mode, and sums the peak powers with which it and the modes around it ring on. */
  private double ringingPower(int mode, int kick) throws IOException {
    List<Segment> segments =
        List.of(new Segment(LoopMode.DRIVE, DRIVE_TURNS), new Segment(LoopMode.OPEN, OPEN_TURNS));
    double[] peaks =
        recorder.measure(segments, drive().mode(mode, kick), fs).modes().orElseThrow().peaks();
    return Arrays.stream(peaks, mode - WIDEST_TWIST, mode + WIDEST_TWIST + 1)
        .map(peak -> peak * peak)
        .sum();
  }

  /** Measures a filter, and fails unless it adds a share of the damping that the model predicts. */
  private ModeRates prove(LoopFilter filter, LoopModel model, double share) throws IOException {
    ModeRates measured = driveAndDamp(filter);
    double predicted = model.dampingRate(filter);
    double natural = -measured.open().rate();
    double damping = -measured.closed().orElseThrow().rate();
    if (!(predicted > natural && damping - natural >= share * (predicted - natural))) {
      String advice = control.firmware().commissioned() ? "" : "; perhaps " + Firmware.ADVICE;
      throw new BoardException(
          String.format(
              Locale.ROOT,
              "the loop damps at %.0f/s where %.0f/s was due%s",
              damping,
              predicted,
              advice));
    }
    return measured;
  }

  /** Drives the probe mode, lets it decay, and closes the loop through a filter for a moment. */
  private ModeRates driveAndDamp(LoopFilter filter) throws IOException {
    control.writeForMeasuring(filter);
    recorder.takeBaseline();
    List<Segment> segments =
        List.of(
            new Segment(LoopMode.DRIVE, DRIVE_TURNS),
            new Segment(LoopMode.OPEN, OPEN_TURNS),
            new Segment(LoopMode.CLOSED, CLOSED_TURNS));
    Transient measured =
        recorder.measure(
            segments,
            drive().mode(probe, kickFor(drivenAmplitude())),
            OptionalInt.of(probe),
            OptionalDouble.of(fs));
    measured.untwist();
    recorder.notes().integer(SavedTransient.UNTWISTED, 1);
    recorder.publish(measured.capture());
    ModeRates rates =
        measured
            .rates()
            .filter(found -> found.closed().isPresent())
            .orElseThrow(
                () -> new BoardException("the beam's answer to the closed loop cannot be fitted"));
    if (rates.open().rate() >= 0) {
      throw new BoardException(
          "the beam is unstable: mode " + probe + " does not decay with the loop open");
    }
    return rates;
  }

  private LoopModel model(ModeRates measured, LoopFilter filter) {
    return new LoopModel(
        measured.open(), measured.closed().orElseThrow(), filter, settings.revolutionHz());
  }

  private Drive drive() {
    return Drive.near(fs, settings.revolutionHz());
  }

  private double drivenAmplitude() {
    return Math.min(
        DRIVEN_SHARE * Math.sqrt(2) * recorder.limit(),
        Byte.MAX_VALUE / 3.0 / recorder.baseline().ramGain());
  }

  private int kickFor(double amplitude) {
    return (int) Math.max(1, Math.min(Byte.MAX_VALUE, Math.round(amplitude / response)));
  }
}
