package mbfb.ioc.device;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import mbfb.db.device.DeviceResult;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.Severity;
import mbfb.driver.RamLayout;
import mbfb.driver.crate.Crate;
import mbfb.driver.crate.LiveBoard;
import mbfb.ioc.feedback.PostMortem;
import mbfb.ioc.feedback.PostMortemFolder;
import mbfb.ioc.feedback.PostMortemWatch;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.jspecify.annotations.Nullable;

/** The post-mortem's triggers and its last event as points. */
final class PostMortemPoints {
  private static final Logger LOG = LogManager.getLogger(PostMortemPoints.class);
  private static final double LOOK_SECONDS = 0.001;

  private record Event(String reason, double reactionMillis, String file) {}

  private final LastError unit;
  private final Crate crate;
  private final Choices choices;
  private final Worker worker;
  private final Latest<Event> latest;
  private final AtomicInteger count = new AtomicInteger();
  private volatile @Nullable PostMortemFolder folder;
  private volatile DeviceResult message = Values.of("");
  private volatile @Nullable String blindedBy;
  private boolean watching;

  /** The worker does the watching, reading and saving. */
  PostMortemPoints(LastError unit, Crate crate, Choices choices, Worker worker) {
    this.unit = unit;
    this.crate = crate;
    this.choices = choices;
    this.worker = worker;
    PointGroup group = unit.group();
    group.addCommand("TRIGGER", () -> Values.of(0), value -> {}, () -> trigger("PM:TRIGGER"));
    group.addCommand(
        "OUTSIDE",
        () -> Values.of(0),
        value -> {},
        () ->
            choices.isOn(Choice.PM_ARM)
                ? trigger("the outside PV")
                : CompletableFuture.completedFuture(true));
    group.add("WATCH", Point.readOnly(this::watchState));
    latest = new Latest<>(group, "no post-mortem yet");
    latest.add("REASON", event -> Values.of(event.reason()));
    latest.add("REACTION", event -> reaction(event.reactionMillis()));
    latest.add("FILE", event -> Values.of(event.file()));
    group.add("MESSAGE", Point.readOnly(() -> message));
    group.add("COUNT", Point.readOnly(() -> Values.of(count.get())));
  }

  void saveIn(Path path) {
    folder = new PostMortemFolder(path);
  }

  /** Starts or ends the watching. */
  synchronized void followChoices() {
    boolean wanted = choices.isOn(Choice.PM_ARM);
    if (wanted != watching) {
      watching = wanted;
      PostMortemWatch watch = new PostMortemWatch(crate);
      worker.repeat(wanted ? LOOK_SECONDS : 0, () -> look(watch));
    }
  }

  private DeviceResult watchState() {
    if (!choices.isOn(Choice.PM_ARM)) {
      return Values.of("not armed");
    }
    String procedure = blindedBy;
    if (procedure != null) {
      return warning(Severity.MINOR, "armed, but blind during " + procedure);
    }
    String blindness = choices.isOn(Choice.PM_LIMIT) ? PostMortemWatch.blindness(crate) : "";
    return blindness.isEmpty()
        ? Values.of("armed")
        : warning(Severity.MINOR, "armed, but blind to the beam: " + blindness);
  }

  private DeviceResult reaction(double millis) {
    return millis <= 1e3 * RamLayout.MAX_TURNS / choices.revolutionHz()
        ? Values.of(millis)
        : Values.alarmed(
            Values.of(millis), AlarmStatus.HIGH, Severity.MINOR, "longer than the buffers hold");
  }

  private void look(PostMortemWatch watch) {
    String procedure = crate.procedure();
    if (!Objects.equals(procedure, blindedBy)) {
      blindedBy = procedure;
      unit.group().refresh();
    }
    try {
      Optional<PostMortem> event =
          watch.look(choices.get(Choice.PM_LIMIT), choices.isOn(Choice.PM_ON_FAULT));
      if (event.isPresent()) {
        save(event.get());
      }
    } catch (IOException e) {
      showFailure(e);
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
      file = target.save(event, choices.revolutionHz(), choices.whole(Choice.PM_KEEP)).toString();
      message =
          event.remarks().isEmpty()
              ? Values.of("saved")
              : warning(Severity.MINOR, "saved, but " + event.remarks());
    } catch (IOException e) {
      throw new IOException("not saved: " + e.getMessage(), e);
    } finally {
      latest.set(new Event(event.reason(), event.reactionMillis(), file), event.time());
      count.incrementAndGet();
    }
    LOG.info("Post-mortem, for {}: {}", event.reason(), file);
    unit.group().refresh();
  }

  private void showFailure(IOException failure) {
    LOG.warn("Post-mortem: {}", LiveBoard.reason(failure));
    message = warning(Severity.MAJOR, LiveBoard.reason(failure));
    unit.group().refresh();
  }

  private static DeviceResult warning(Severity severity, String words) {
    return Values.alarmed(Values.of(words), AlarmStatus.STATE, severity, words);
  }
}
