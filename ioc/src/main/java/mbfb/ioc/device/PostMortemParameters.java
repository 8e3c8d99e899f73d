package mbfb.ioc.device;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.EnumMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import mbfb.db.device.DeviceResult;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.Elements;
import mbfb.db.value.Severity;
import mbfb.driver.BoardType;
import mbfb.driver.Failures;
import mbfb.driver.RamLayout;
import mbfb.driver.crate.Capture;
import mbfb.driver.crate.Crate;
import mbfb.ioc.analysis.BunchStatistics;
import mbfb.ioc.concurrent.Worker;
import mbfb.ioc.feedback.BeamWatch;
import mbfb.ioc.feedback.PostMortem;
import mbfb.ioc.feedback.PostMortemFolder;
import mbfb.ioc.feedback.Watchdog;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.jspecify.annotations.Nullable;

/**
 * The parameters of the unit {@code PM}: the post-mortem's triggers and its last event. It also
 * runs the looks at the beam, which the post-mortem shares with the watchdog.
 */
final class PostMortemParameters {
  private static final Logger LOG = LogManager.getLogger(PostMortemParameters.class);

  private static final DeviceResult NOT_READ =
      Values.unknown(AlarmStatus.READ, "the board could not be read");

  private record Event(
      String reason,
      double reactionMillis,
      String file,
      Map<BoardType, DeviceResult> samples,
      @Nullable BeamResult beam) {}

  private final ErrorParameter unit;
  private final Crate crate;
  private final ProcedureSettings settings;
  private final Worker worker;
  private final Watchdog watchdog;
  private final BeamWatch watch;
  private final LatestResult<Event> latest;
  private final AtomicInteger count = new AtomicInteger();
  private volatile @Nullable PostMortemFolder folder;
  private volatile DeviceResult message = Values.of("");
  private volatile @Nullable String runningProcedure;

  // Guarded by this object's lock.
  private boolean started;
  private Optional<Duration> period = Optional.empty();

  /** The worker does the watching, reading and saving. */
  PostMortemParameters(
      ErrorParameter unit,
      Crate crate,
      ProcedureSettings settings,
      Watchdog watchdog,
      Worker worker) {
    this.unit = unit;
    this.crate = crate;
    this.settings = settings;
    this.worker = worker;
    this.watchdog = watchdog;
    watch = new BeamWatch(crate, watchdog);
    ParameterGroup group = unit.group();
    group.addCommand("TRIGGER", () -> Values.of(0), value -> {}, () -> trigger("PM:TRIGGER"));
    group.addCommand(
        "OUTSIDE",
        () -> Values.of(0),
        value -> {},
        () ->
            settings.isOn(ProcedureSetting.PM_ARM)
                ? trigger("the outside PV")
                : CompletableFuture.completedFuture(true));
    group.add("WATCH", Parameter.readOnly(this::watchState));
    latest = new LatestResult<>(group, "no post-mortem yet");
    for (BoardType board : BoardType.values()) {
      latest.add(board + ":DATA", event -> event.samples().getOrDefault(board, NOT_READ));
    }
    latest.add("SUMMARY", event -> event.beam() == null ? NOT_READ : event.beam().summary());
    latest.add("REASON", event -> Values.of(event.reason()));
    latest.add("REACTION", event -> reaction(event.reactionMillis()));
    latest.add("FILE", event -> Values.of(event.file()));
    group.add("MESSAGE", Parameter.readOnly(() -> message));
    group.add("COUNT", Parameter.readOnly(() -> Values.of(count.get())));
  }

  void saveIn(Path path) {
    folder = new PostMortemFolder(path);
  }

  /** Lets the looks begin. Call it once the crate is open. */
  synchronized void start() {
    started = true;
    followSettings();
  }

  /** Looks as often as {@code PM:ARM} asks for. */
  synchronized void followSettings() {
    Optional<Duration> wanted = watch.period(triggers());
    if (started && !wanted.equals(period)) {
      period = wanted;
      wanted.ifPresentOrElse(every -> worker.repeat(every, this::look), worker::stopRepeating);
    }
  }

  private PostMortem.Triggers triggers() {
    return settings.isOn(ProcedureSetting.PM_ARM)
        ? new PostMortem.Triggers(
            settings.get(ProcedureSetting.PM_LIMIT),
            settings.isOn(ProcedureSetting.PM_ON_FAULT),
            settings.isOn(ProcedureSetting.PM_ON_HEALTH))
        : PostMortem.Triggers.NONE;
  }

  private DeviceResult watchState() {
    if (!settings.isOn(ProcedureSetting.PM_ARM)) {
      return Values.of("not armed");
    }
    String procedure = runningProcedure;
    if (procedure != null) {
      return warning(Severity.MINOR, "armed, but blind during " + procedure);
    }
    if (!triggers().needLooks()) {
      return Values.of("armed");
    }
    String blindness = BeamWatch.blindness(crate, settings.watching());
    if (!blindness.isEmpty()) {
      return warning(Severity.MINOR, "armed, but blind to the beam: " + blindness);
    }
    String contradiction = watchdog.contradiction();
    return contradiction.isEmpty()
        ? Values.of("armed")
        : warning(Severity.MINOR, "armed, but " + contradiction);
  }

  private DeviceResult reaction(double millis) {
    return millis <= 1e3 * RamLayout.MAX_TURNS / settings.revolutionHz()
        ? Values.of(millis)
        : Values.alarmed(
            Values.of(millis), AlarmStatus.HIGH, Severity.MINOR, "longer than the buffers hold");
  }

  private void look() {
    String procedure = crate.leases().procedure();
    if (!Objects.equals(procedure, runningProcedure)) {
      runningProcedure = procedure;
      unit.group().refresh();
    }
    try {
      Optional<PostMortem> event = watch.look(settings.watching(), triggers());
      if (event.isPresent()) {
        save(event.get());
      }
    } catch (IOException e) {
      showFailure(e);
    } catch (RuntimeException | Error fault) {
      message = warning(Severity.MAJOR, Failures.reason(fault));
      unit.group().refresh();
      throw fault;
    }
  }

  private CompletableFuture<?> trigger(String reason) {
    long now = System.nanoTime();
    return unit.track(
        () ->
            worker.submit(
                () -> {
                  try {
                    save(PostMortem.take(crate, reason, now));
                  } catch (IOException e) {
                    showFailure(e);
                    throw e;
                  }
                }));
  }

  /** The ring buffers' PVs show the event by now, whether or not it can be saved. */
  private void save(PostMortem event) throws IOException {
    PostMortemFolder target = folder;
    String file = "";
    try {
      if (target == null) {
        throw new IOException("the IOC has no --state-dir");
      }
      file =
          target
              .save(
                  event,
                  settings.watching(),
                  settings.get(ProcedureSetting.BEAM_CALIBRATION),
                  crate.firmware(),
                  settings.whole(ProcedureSetting.PM_KEEP))
              .toString();
      message =
          event.remarks().isEmpty()
              ? Values.of("saved")
              : warning(Severity.MINOR, "saved, but " + event.remarks());
    } catch (IOException e) {
      throw new IOException("not saved: " + e.getMessage(), e);
    } finally {
      latest.set(describe(event, file), event.time());
      count.incrementAndGet();
    }
    LOG.info("Post-mortem, for {}: {}", event.reason(), file);
    unit.group().refresh();
  }

  private Event describe(PostMortem event, String file) {
    Map<BoardType, DeviceResult> samples = new EnumMap<>(BoardType.class);
    event.captures().forEach((board, capture) -> samples.put(board, samples(board, capture)));
    Capture adc = event.captures().get(BoardType.ADC);
    BeamResult beam =
        adc == null
            ? null
            : new BeamResult(
                adc,
                new BunchStatistics(adc.samples()),
                adc.registers().isSetToRecord(),
                crate,
                settings.watching());
    return new Event(event.reason(), event.reactionMillis(), file, samples, beam);
  }

  private static DeviceResult samples(BoardType board, Capture capture) {
    DeviceResult samples = Values.of(Elements.of(capture.samples()));
    if (!capture.knowsBunches()) {
      return Values.alarmed(samples, AlarmStatus.SOFT, Severity.INVALID, RingData.NOT_WHOLE_TURNS);
    }
    return capture.registers().isSetToRecord()
        ? samples
        : Values.alarmed(
            samples, AlarmStatus.STATE, Severity.MINOR, "the " + board + " was not recording");
  }

  private void showFailure(IOException failure) {
    LOG.warn("Post-mortem: {}", Failures.reason(failure));
    message = warning(Severity.MAJOR, Failures.reason(failure));
    unit.group().refresh();
  }

  private static DeviceResult warning(Severity severity, String words) {
    return Values.alarmed(Values.of(words), AlarmStatus.STATE, severity, words);
  }
}
