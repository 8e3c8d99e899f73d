package mbfb.ioc.device;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import mbfb.db.device.DeviceResult;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.Severity;
import mbfb.driver.BoardType;
import mbfb.driver.Failures;
import mbfb.driver.Registers;
import mbfb.driver.crate.Crate;
import mbfb.ioc.export.DataFile;
import mbfb.ioc.export.MeasurementFile;
import mbfb.ioc.export.MeasurementFolder;
import mbfb.ioc.export.MeasurementWriter;
import mbfb.ioc.export.Results;
import mbfb.ioc.feedback.Progress;
import mbfb.ioc.feedback.Runner;
import mbfb.ioc.feedback.TransientLog;
import org.apache.logging.log4j.LogManager;
import org.apache.logging.log4j.Logger;
import org.jspecify.annotations.Nullable;

/**
 * The parameters of the unit {@code HISTORY}. It keeps each measurement as a file, with whatever
 * the procedure recorded and whatever its {@link LatestResult}s show. A failure to save raises an
 * alarm here, and never fails the measurement.
 */
final class HistoryParameters {
  private static final Logger LOG = LogManager.getLogger(HistoryParameters.class);
  private static final double BYTES_PER_MB = 1e6;

  private final ParameterGroup group;
  private final Crate crate;
  private final ProcedureSettings settings;
  private final Map<String, ParameterGroup> units;
  private volatile @Nullable HistorySetup setup;
  private volatile DeviceResult message = Values.of("nothing is saved without --state-dir");
  private volatile String file = "";
  private volatile DeviceResult count = Values.of(0);
  private volatile DeviceResult size = Values.of(0);

  /** The settings of all {@code units} go into each file. */
  HistoryParameters(
      ParameterGroup group,
      Crate crate,
      ProcedureSettings settings,
      Map<String, ParameterGroup> units) {
    this.group = group;
    this.crate = crate;
    this.settings = settings;
    this.units = units;
    group.add("MESSAGE", Parameter.readOnly(() -> message));
    group.add("FILE", Parameter.readOnly(() -> Values.of(file)));
    group.add("COUNT", Parameter.readOnly(() -> count));
    group.add("SIZE", Parameter.readOnly(() -> size));
  }

  /** Call this before the records start. */
  void saveWith(HistorySetup chosen) {
    setup = chosen;
    message = Values.of("nothing has been measured since the IOC started");
    survey(chosen);
  }

  /** Returns a job that does the same and is saved, with the settings of this moment. */
  Runner.Job keeping(String unit, ParameterGroup results, Runner.Job job) {
    HistorySetup chosen = setup;
    if (chosen == null) {
      return job;
    }
    Map<String, DeviceResult> values = new LinkedHashMap<>();
    units.forEach((name, parameters) -> values.putAll(parameters.settings(name)));
    values.put("BEAM:CURRENT", Values.of(settings.watching().current()));
    return progress -> new Run(chosen, unit, values).run(job, progress, results);
  }

  private void survey(HistorySetup chosen) {
    try {
      List<MeasurementFolder.Entry> all = new MeasurementFolder(chosen.folder()).newestFirst();
      count = Values.of(all.size());
      size = Values.of(all.stream().mapToLong(MeasurementFolder.Entry::bytes).sum() / BYTES_PER_MB);
    } catch (IOException e) {
      count = Values.unknown(AlarmStatus.READ, "the folder cannot be read");
      size = count;
    }
  }

  private void warn(Severity severity, String words) {
    LOG.warn("The measurement was {}", words);
    message = Values.alarmed(Values.of(words), AlarmStatus.STATE, severity, words);
  }

  /** One run of a procedure. */
  private final class Run {
    private final HistorySetup chosen;
    private final String unit;
    private final Instant time = Instant.now();
    private final DataFile members = new DataFile(MeasurementFile.FORMAT, MeasurementFile.VERSION);
    private final List<String> remarks = new ArrayList<>();
    private final MeasurementWriter writer;
    private final TransientLog log;

    Run(HistorySetup chosen, String unit, Map<String, DeviceResult> values) {
      this.chosen = chosen;
      this.unit = unit;
      writer = new MeasurementWriter(new MeasurementFolder(chosen.folder()), chosen.maxBytes());
      log = new TransientLog(writer::addSamples);
      DataFile all = Results.toMembers(values).firmware(crate.firmware());
      for (BoardType board : BoardType.values()) {
        Registers found = crate.board(board).status().settings();
        if (found != null) {
          all.settings(board, found);
        }
        all.integer(board + ":RING:BUNCH_OFFSET", crate.board(board).ring().bunchOffset());
      }
      Map<String, DeviceResult> outside = chosen.outside().get();
      outside.forEach(
          (name, value) -> {
            if (value.severity() == Severity.INVALID) {
              remarks.add(name + " had no valid value");
            }
          });
      members
          .text("procedure", unit)
          .text("time", time.toString())
          .group(MeasurementFile.SETTINGS, all)
          .group(MeasurementFile.OUTSIDE, Results.toMembers(outside));
    }

    String run(Runner.Job job, Progress progress, ParameterGroup results) throws IOException {
      String summary;
      try {
        summary = job.run(log.around(progress));
      } catch (IOException | RuntimeException e) {
        if (!log.isEmpty()) {
          save(
              e instanceof InterruptedIOException ? "aborted" : "failed",
              Failures.reason(e),
              Map::of);
        }
        throw e;
      }
      save("done", summary, () -> results.results(unit));
      return summary;
    }

    /** An abort interrupts the procedure's thread, which would close jHDF's file under it. */
    private void save(String outcome, String words, Supplier<Map<String, DeviceResult>> results) {
      members.text("outcome", outcome).text("message", words);
      CompletableFuture.runAsync(
              () -> finish(results), task -> new Thread(task, "measurement-file").start())
          .join();
    }

    private void finish(Supplier<Map<String, DeviceResult>> results) {
      if (!writer.shortfall().isEmpty()) {
        remarks.add(0, "some raw samples are missing: " + writer.shortfall());
      }
      try (writer) {
        members.text("remarks", String.join("; ", remarks));
        log.addTo(members.group(MeasurementFile.RESULTS, Results.toMembers(results.get())));
        Path saved = writer.finish(unit, time, members);
        file = saved.toString();
        if (remarks.isEmpty()) {
          message = Values.of("saved as " + saved.getFileName());
        } else {
          warn(Severity.MINOR, "saved, but " + String.join("; ", remarks));
        }
      } catch (IOException | RuntimeException | LinkageError e) {
        file = "";
        warn(Severity.MAJOR, "not saved: " + Failures.reason(e));
      }
      survey(chosen);
      group.refresh();
    }
  }
}
