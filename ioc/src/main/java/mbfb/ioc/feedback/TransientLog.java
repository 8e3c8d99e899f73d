package mbfb.ioc.feedback;

import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;
import mbfb.driver.BoardType;
import mbfb.driver.crate.Capture;
import mbfb.ioc.analysis.Baseline;
import mbfb.ioc.export.DataFile;
import org.jspecify.annotations.Nullable;

/**
 * Keeps what a {@link Recorder} records for one procedure, with all that {@link SavedTransient}
 * needs to analyse it again. The samples are handed on at once, so they never pile up here. Use it
 * on the procedure's thread.
 */
public final class TransientLog {
  static final String TRANSIENTS = "transients";
  static final String BASELINES = "baselines";

  private final BiConsumer<String, short[]> samples;
  private final List<DataFile> transients = new ArrayList<>();
  private final List<DataFile> baselines = new ArrayList<>();
  private final Map<Instant, DataFile> unused = new HashMap<>();
  private @Nullable Baseline lastBaseline;

  /** {@code samples} is given each array with its name, while the loop is in its resting mode. */
  public TransientLog(BiConsumer<String, short[]> samples) {
    this.samples = samples;
  }

  public boolean isEmpty() {
    return transients.isEmpty();
  }

  /** Adds all but the samples to a file. */
  public void addTo(DataFile file) {
    for (int i = 0; i < transients.size(); i++) {
      file.group(TRANSIENTS + "/" + groupName(i), transients.get(i));
    }
    for (int i = 0; i < baselines.size(); i++) {
      file.group(BASELINES + "/" + groupName(i), baselines.get(i));
    }
  }

  /** Returns a progress that passes its reports on, and whose procedure records into this log. */
  public Progress around(Progress progress) {
    return new Progress() {
      @Override
      public void report(int percent, String stage) {
        progress.report(percent, stage);
      }

      @Override
      public void beforeOpening() {
        progress.beforeOpening();
      }

      @Override
      public boolean renumber(Capture rest) {
        return progress.renumber(rest);
      }

      @Override
      public void reacted(double seconds) {
        progress.reacted(seconds);
      }

      @Override
      public TransientLog transients() {
        return TransientLog.this;
      }
    };
  }

  /** Keeps a recording, and its baseline if that is new. */
  void add(Recording recording, List<Segment> segments, Baseline baseline) {
    if (!baseline.equals(lastBaseline)) {
      lastBaseline = baseline;
      samples.accept(
          BASELINES + "/" + groupName(baselines.size()) + "/samples", baseline.samples());
      baselines.add(new DataFile().integer("ADC:IIR_GAIN", baseline.iirGain()));
    }
    Capture capture = recording.capture();
    samples.accept(TRANSIENTS + "/" + groupName(transients.size()) + "/samples", capture.samples());
    DataFile members =
        new DataFile()
            .text("time", capture.time().toString())
            .text("baseline", groupName(baselines.size() - 1))
            .text("segments", describe(segments))
            .array(
                "starts",
                recording.spans().stream()
                    .mapToInt(span -> recording.turnOf(span.from()))
                    .toArray())
            .settings(BoardType.ADC, capture.registers());
    transients.add(members);
    unused.put(capture.time(), members);
  }

  /** Marks a recording as one that the procedure's result rests on. */
  void markUsed(Capture capture) {
    DataFile members = unused.remove(capture.time());
    if (members != null) {
      members.integer("used", 1);
    }
  }

  /** Returns the members of the newest recording, for a procedure to add what it alone knows. */
  DataFile notes() {
    return transients.isEmpty() ? new DataFile() : transients.get(transients.size() - 1);
  }

  private static String describe(List<Segment> segments) {
    return segments.stream()
        .map(segment -> segment.mode().name().toLowerCase(Locale.ROOT))
        .collect(Collectors.joining(" "));
  }

  /** These names sort in the order of time. */
  private static String groupName(int index) {
    return String.format(Locale.ROOT, "%04d", index);
  }
}
