package mbfb.ioc.device;

import static mbfb.driver.BoardType.ADC;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import mbfb.db.device.DeviceResult;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.Severity;
import mbfb.driver.BoardException;
import mbfb.driver.BoardType;
import mbfb.driver.Field;
import mbfb.driver.RamLayout;
import mbfb.driver.RefusedException;
import mbfb.driver.Registers;
import mbfb.driver.crate.Capture;
import mbfb.driver.crate.Crate;
import mbfb.ioc.analysis.BunchStatistics;
import mbfb.ioc.analysis.Estimate;
import mbfb.ioc.analysis.LoopFilter;
import mbfb.ioc.analysis.NoiseAverage;
import mbfb.ioc.analysis.NoiseFit;
import mbfb.ioc.analysis.NoiseSpectrum;
import mbfb.ioc.analysis.RamScale;
import mbfb.ioc.feedback.LoopStatus;
import mbfb.ioc.feedback.Progress;
import mbfb.ioc.feedback.WatchSettings;

/**
 * The parameters of the unit {@code NOISE}: the averaged spectra of the ordinary captures that were
 * made with the loop closed, and the fs that they show. Any thread may call the methods.
 */
final class NoiseParameters {
  static final int HISTORY = 1000;

  private static final String NAME = "the averaging of the noise";
  private static final String NOT_CLOSED = "the loop is not closed";
  private static final String NO_CAPTURE = "no capture with the loop closed yet";

  private record Beam(
      DeviceResult spectrum,
      DeviceResult incoherent,
      DeviceResult fitted,
      NoiseFit fit,
      int count) {}

  private record Point(Instant time, Estimate fs, double errorBound) {}

  private record Track(DeviceResult minutes, DeviceResult fs, DeviceResult errorBounds) {}

  private final ParameterGroup group;
  private final Crate crate;
  private final ProcedureSettings settings;
  private final LatestResult<DeviceResult> frequencies;
  private final LatestResult<Beam> beam;
  private final LatestResult<DeviceResult> kicks;
  private final LatestResult<Track> track;

  // These are guarded by this.
  private final NoiseAverage beamAverage = new NoiseAverage();
  private final NoiseAverage kickAverage = new NoiseAverage();
  private final Deque<Point> points = new ArrayDeque<>();

  NoiseParameters(ProcedureParameters procedure, Crate crate, ProcedureSettings settings) {
    this.crate = crate;
    this.settings = settings;
    group = procedure.group();
    frequencies = new LatestResult<>(group, NO_CAPTURE);
    frequencies.add("FREQ", shown -> shown);
    beam = new LatestResult<>(group, NO_CAPTURE);
    beam.add("BEAM", Beam::spectrum);
    beam.add("INCOHERENT", Beam::incoherent);
    beam.add("FIT", Beam::fitted);
    beam.add("AVERAGED", shown -> Values.of(shown.count));
    beam.add("FS", shown -> flaggedFs(shown.fit));
    beam.add("FS_ERROR", shown -> ifKnown(shown.fit, Values.of(shown.fit.errorBound())));
    kicks = new LatestResult<>(group, NO_CAPTURE);
    kicks.add("KICKS", shown -> shown);
    track = new LatestResult<>(group, NO_CAPTURE);
    track.add("HISTORY:TIME", Track::minutes);
    track.add("HISTORY:FS", Track::fs);
    track.add("HISTORY:FS_ERROR", Track::errorBounds);
    procedure.define(NAME, () -> this::takeCaptures);
  }

  /**
   * Adds a capture, unless a procedure has made it.
   *
   * @param isNew whether the board was recording up to the capture
   * @param misreading why the samples are not what the configuration says; empty if they may be
   */
  void add(
      BoardType board,
      Capture capture,
      BunchStatistics statistics,
      boolean isNew,
      String misreading) {
    if (crate.leases().procedure() != null) {
      return;
    }
    Registers adc = board == ADC ? capture.registers() : crate.board(ADC).status().settings();
    if (adc == null || !isClosed()) {
      invalidate(board, NOT_CLOSED);
    } else if (!isNew || !misreading.isEmpty()) {
      invalidate(board, isNew ? misreading : "the " + board + " was not recording");
    } else if (!capture.knowsBunches() || capture.turns() < NoiseSpectrum.TURNS) {
      invalidate(board, "needs " + board + ":TURNS above " + NoiseSpectrum.TURNS);
    } else if (board == ADC) {
      addBeam(capture, statistics);
    } else {
      NoiseSpectrum mean = average(kickAverage, capture, statistics, adc, settings.watching());
      kicks.set(Values.of(mean.amplitudes(RamScale.RAW)), capture.time());
      group.refresh();
    }
  }

  private void addBeam(Capture capture, BunchStatistics statistics) {
    WatchSettings now = settings.watching();
    RamScale scale = now.scale(capture.registers(), crate.firmware());
    if (scale.isBlank()) {
      invalidate(ADC, RamScale.BLANK);
      return;
    }
    NoiseSpectrum mean = average(beamAverage, capture, statistics, capture.registers(), now);
    LoopFilter filter =
        LoopFilter.of(capture.registers(), crate.firmware(), settings.revolutionHz());
    NoiseFit fit = NoiseFit.of(mean, filter, now.analysis(), scale);
    synchronized (this) {
      beam.set(
          new Beam(
              Values.of(mean.amplitudes(scale)),
              Values.of(mean.incoherentAmplitudes(scale)),
              ifKnown(fit, Values.of(fit.amplitudes())),
              fit,
              beamAverage.captures()),
          capture.time());
      addPoint(new Point(capture.time(), fit.fs(), fit.errorBound()));
    }
    group.refresh();
  }

  /** Drops a board's average, and makes its results INVALID. */
  void invalidate(BoardType board, String reason) {
    boolean changed;
    synchronized (this) {
      (board == ADC ? beamAverage : kickAverage).clear();
      changed = (board == ADC ? beam : kicks).clear(reason);
    }
    if (changed) {
      group.refresh();
    }
  }

  /** Withdraws results that describe a loop which has since been opened or changed. */
  void follow() {
    Registers adc = crate.board(ADC).status().settings();
    for (BoardType board : BoardType.values()) {
      if ((board == ADC ? beam : kicks).get() != null) {
        if (adc == null || !isClosed()) {
          invalidate(board, NOT_CLOSED);
        } else if (!holdsFor(board, conditions(adc, settings.watching()))) {
          invalidate(board, "the settings have changed");
        }
      }
    }
  }

  private synchronized boolean holdsFor(BoardType board, List<?> conditions) {
    return (board == ADC ? beamAverage : kickAverage).holdsFor(conditions);
  }

  private NoiseSpectrum average(
      NoiseAverage average,
      Capture capture,
      BunchStatistics statistics,
      Registers adc,
      WatchSettings now) {
    NoiseSpectrum spectrum = NoiseSpectrum.of(capture.samples(), statistics, now.analysis());
    frequencies.set(Values.of(spectrum.frequencies()), capture.time());
    int most = settings.whole(ProcedureSetting.NOISE_COUNT);
    synchronized (this) {
      return average.add(capture.time(), spectrum, conditions(adc, now), most);
    }
  }

  private static List<?> conditions(Registers adc, WatchSettings now) {
    return List.of(
        Arrays.stream(adc.taps()).boxed().toList(),
        adc.values(List.of(Field.IIR_GAIN, Field.FIR_GAIN, Field.DELAY)),
        now.analysis());
  }

  private void addPoint(Point newest) {
    points.add(newest);
    if (points.size() > HISTORY) {
      points.remove();
    }
    double[] minutes =
        points.stream()
            .mapToDouble(point -> Duration.between(newest.time, point.time).toMillis() / 60e3)
            .toArray();
    DeviceResult fs = Values.of(points.stream().mapToDouble(point -> point.fs.value()).toArray());
    long doubtful =
        points.stream().filter(point -> point.fs.isKnown() && !point.fs.doubt().isEmpty()).count();
    track.set(
        new Track(
            Values.of(minutes),
            doubtful == 0
                ? fs
                : Values.alarmed(
                    fs, AlarmStatus.CALC, Severity.MINOR, doubtful + " may be off by over 5%"),
            Values.of(points.stream().mapToDouble(Point::errorBound).toArray())),
        newest.time);
  }

  /** The captures come back to this object through the ring buffers' listeners. */
  private String takeCaptures(Progress progress) throws IOException {
    if (!isClosed()) {
      throw new RefusedException("needs a closed loop, but " + LoopStatus.of(crate).message());
    }
    for (BoardType board : BoardType.values()) {
      crate.board(board).ring().requireReachable();
      Registers found = crate.board(board).requireSettings();
      if (!found.isSetToRecord()
          || RamLayout.turns(found.get(Field.LAST_ADDR)) <= NoiseSpectrum.TURNS) {
        throw new RefusedException(
            "needs %1$s:COMMUTE 0 and %1$s:TURNS above %2$d".formatted(board, NoiseSpectrum.TURNS));
      }
    }
    synchronized (this) {
      beamAverage.clear();
      kickAverage.clear();
    }
    int count = settings.whole(ProcedureSetting.NOISE_COUNT);
    for (int taken = 0; taken < count; taken++) {
      progress.report(100 * taken / count, "taking capture %d of %d".formatted(taken + 1, count));
      for (BoardType board : BoardType.values()) {
        crate.board(board).ring().capture();
      }
    }
    Beam result = beam.get();
    if (result == null) {
      throw new BoardException("the captures could not be averaged: " + beam.reason());
    }
    Estimate fs = result.fit.fs();
    return "averaged %d captures: %s"
        .formatted(
            result.count,
            fs.isKnown()
                ? String.format(
                    Locale.ROOT,
                    "fs is %.0f Hz, to within %.0f",
                    fs.value(),
                    result.fit.errorBound())
                : fs.doubt());
  }

  private boolean isClosed() {
    return LoopStatus.of(crate).state() == LoopStatus.State.CLOSED;
  }

  private static DeviceResult flaggedFs(NoiseFit fit) {
    DeviceResult hertz = Values.of(fit.fs().value());
    String doubt = fit.fs().doubt();
    return doubt.isEmpty()
        ? hertz
        : ifKnown(fit, Values.alarmed(hertz, AlarmStatus.CALC, Severity.MINOR, doubt));
  }

  private static DeviceResult ifKnown(NoiseFit fit, DeviceResult value) {
    return fit.fs().isKnown() ? value : Values.unknown(AlarmStatus.CALC, fit.fs().doubt());
  }
}
