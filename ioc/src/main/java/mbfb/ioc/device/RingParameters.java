package mbfb.ioc.device;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Objects;
import java.util.concurrent.Executor;
import java.util.function.DoubleSupplier;
import java.util.function.Function;
import java.util.function.Supplier;
import mbfb.db.device.DeviceResult;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.Elements;
import mbfb.db.value.Severity;
import mbfb.db.value.Value;
import mbfb.driver.BoardType;
import mbfb.driver.Failures;
import mbfb.driver.Field;
import mbfb.driver.Machine;
import mbfb.driver.RefusedException;
import mbfb.driver.Registers;
import mbfb.driver.crate.BoardStatus;
import mbfb.driver.crate.Capture;
import mbfb.driver.crate.Crate;
import mbfb.driver.crate.LiveBoard;
import mbfb.driver.crate.RingBuffer;
import mbfb.driver.recovery.Recovery;
import mbfb.ioc.analysis.BunchStatistics;
import mbfb.ioc.concurrent.Worker;
import org.jspecify.annotations.Nullable;

/** The parameters of one board's ring buffer. They show every capture, whoever asked for it. */
final class RingParameters {
  static final int MAX_PERIOD_SECONDS = 86_400;

  /** A board whose stop address has stood still for this long is not recording. */
  private static final Duration STALL = Duration.ofSeconds(1);

  /** Is given each capture before these parameters show it, and told when it becomes invalid. */
  interface CaptureListener {
    /** {@code isNew} says whether the board was recording up to the capture. */
    void show(Capture capture, BunchStatistics statistics, boolean isNew);

    void invalidate(String reason);
  }

  private final CaptureListener listener;
  private final Crate crate;
  private final LiveBoard board;
  private final RingBuffer ring;
  private final ParameterGroup.ErrorDisplay errors;
  private final Worker worker;
  private final ParameterGroup group;
  private volatile @Nullable RingData data;

  /** Why {@link #data} is no longer valid, or empty while it is. */
  private volatile String invalidReason = "";

  /** The samples that were loaded last. RING:LOAD goes back to them after a failed put. */
  private volatile DeviceResult loaded = Values.of(Elements.of(new short[0]));

  private volatile int bunch;
  private volatile double period;
  private volatile Instant lastMove = Instant.MIN;
  private volatile boolean dataIsNew;
  private int lastStop = -1;
  private @Nullable String lastError;
  private boolean wasHalfWritten;

  /** Captures and loads run on the worker. */
  RingParameters(
      Crate crate,
      BoardType type,
      Worker worker,
      Executor completer,
      ParameterGroup.ErrorDisplay errors,
      CaptureListener listener) {
    this.listener = listener;
    this.worker = worker;
    this.errors = errors;
    this.crate = crate;
    board = crate.board(type);
    ring = board.ring();
    boolean afterIir = type == BoardType.ADC && crate.firmware().adcRamAfterIir();
    group = new ParameterGroup(completer, errors);
    group.addCommand(
        "RING:CAPTURE",
        whenReachable(() -> Values.of(0)),
        value -> ring.requireReachable(),
        () -> worker.submit(ring::capture));
    group.add("RING:RAW", captured(shown -> Values.of(shown.raw())));

    group.add("RING:DATA", captured(shown -> shown.byBunch(shown.samples())));
    group.add("RING:SETTINGS", captured(shown -> Values.of(shown.settings(type))));
    RingData.statistics(afterIir).forEach((name, view) -> group.add(name, captured(view)));
    group.add("RING:HISTORY", captured(shown -> shown.byBunch(shown.history(bunch))));
    addBunchNumber("RING:BUNCH", () -> bunch, value -> bunch = (int) value);
    addBunchNumber(
        "RING:BUNCH_OFFSET", ring::bunchOffset, value -> ring.setBunchOffset((int) value));
    group.addSoftSetting(
        "RING:PERIOD",
        () -> period,
        value -> RefusedException.checkRange("RING:PERIOD", value, 0, MAX_PERIOD_SECONDS),
        this::setPeriod);
    Supplier<DeviceResult> samples = whenReachable(this::lastLoad);
    group.add(
        "RING:LOAD",
        new Parameter(
            samples,
            new Parameter.Setting(
                samples, this::checkLoad, value -> worker.submit(() -> load(value)))));
  }

  ParameterGroup group() {
    return group;
  }

  void show(Capture capture) {
    BunchStatistics statistics = new BunchStatistics(capture.samples());
    boolean isNew =
        crate.leases().procedure() != null || wasRecording(capture.registers(), capture.time());
    listener.show(capture, statistics, isNew);
    dataIsNew = isNew;
    data = RingData.of(capture, statistics);
    invalidReason = "";
    group.refresh();
  }

  void follow(BoardStatus status) {
    Registers registers = status.registers();
    int stop = registers == null ? -1 : registers.get(Field.STOP_ADDR);
    if (stop != lastStop && Math.min(stop, lastStop) >= 0) {
      lastMove = Instant.now();
    }
    lastStop = stop;
    if (!status.isOnline()) {
      invalidReason = "the board was offline";
      listener.invalidate(invalidReason);
    }
    if (!status.error().equals(lastError) || status.ramHalfWritten() != wasHalfWritten) {
      lastError = status.error();
      wasHalfWritten = status.ramHalfWritten();
      group.refresh();
    }
  }

  private boolean wasRecording(Registers settings, Instant time) {
    return settings.isSetToRecord() && lastMove.isAfter(time.minus(STALL));
  }

  private void addBunchNumber(
      String name, DoubleSupplier getter, ParameterGroup.NumberAction setter) {
    group.addSoftSetting(
        name,
        getter,
        value -> RefusedException.checkWhole(name, value, 0, Machine.BUNCHES - 1),
        setter);
  }

  private void setPeriod(double seconds) {
    period = seconds;
    if (seconds > 0) {
      worker.repeat(Duration.ofNanos((long) (seconds * 1e9)), this::capturePeriodically);
    } else {
      worker.stopRepeating();
    }
  }

  /**
   * No put waits for this capture, so a failure is shown by making the old data INVALID. A board
   * that does not record is not read, since its old turns would come with a new time stamp.
   */
  private void capturePeriodically() {
    if (crate.leases().procedure() != null) {
      return; // It may leave the board stopped, so the next period has to decide.
    }
    Registers settings = board.status().settings();
    try {
      boolean stale = dataIsNew && crate.leases().isIdle();
      if (settings == null || wasRecording(settings, Instant.now())) {
        ring.capture();
        stale = !dataIsNew; // The board has stopped at this very moment.
      }
      if (stale) {
        invalidate("the " + board.type() + " is not recording");
      }
    } catch (InterruptedIOException aborted) {
      // The last capture is still valid for the time that it is stamped with.
    } catch (IOException e) {
      showFailure(e);
    } catch (RuntimeException | Error fault) {
      showFailure(fault);
      throw fault;
    }
  }

  private void showFailure(Throwable failure) {
    invalidate(Failures.reason(failure));
  }

  private void invalidate(String reason) {
    invalidReason = reason;
    listener.invalidate(invalidReason);
    group.refresh();
  }

  private DeviceResult lastLoad() {
    return board.status().ramHalfWritten()
        ? Values.alarmed(loaded, AlarmStatus.WRITE, Severity.INVALID, Recovery.HALF_WRITTEN_RAM)
        : loaded;
  }

  /** Runs under the database lock, so it leaves the millions of samples to {@link #load}. */
  private void checkLoad(Value value) throws RefusedException {
    RingBuffer.checkLoadLength(Values.numbers("RING:LOAD", value).length());
    ring.requireReachable();
  }

  /** Checks every sample before it writes the first. Runs on the worker. */
  private void load(Value value) throws IOException {
    byte[] samples;
    try {
      samples = checkedSamples(Values.numbers("RING:LOAD", value));
    } catch (RefusedException e) {
      errors.showRefusal(e);
      throw e;
    }
    ring.load(samples);
    short[] shown = new short[samples.length];
    for (int i = 0; i < shown.length; i++) {
      shown[i] = samples[i];
    }
    loaded = Values.of(Elements.of(shown));
  }

  private static byte[] checkedSamples(Elements numbers) throws RefusedException {
    byte[] samples = new byte[numbers.length()];
    for (int i = 0; i < samples.length; i++) {
      double sample = numbers.getDouble(i);
      // Channel Access's CHAR has no sign, so every byte stands for a sample.
      if (!numbers.type().isByte()) {
        RefusedException.checkWhole("RING:LOAD sample", sample, Byte.MIN_VALUE, Byte.MAX_VALUE);
      }
      samples[i] = (byte) sample;
    }
    return samples;
  }

  private Parameter captured(Function<RingData, DeviceResult> view) {
    return Parameter.readOnly(
        () -> {
          RingData shown = data;
          DeviceResult unreachable = unreachable();
          if (shown == null) {
            return unreachable != null
                ? unreachable
                : Values.unknown(AlarmStatus.UDF, "no capture yet");
          }
          if (unreachable != null) {
            return unreachable.at(shown.time());
          }
          String reason = invalidReason;
          return (reason.isEmpty() ? view.apply(shown) : Values.unknown(AlarmStatus.READ, reason))
              .at(shown.time());
        });
  }

  private Supplier<DeviceResult> whenReachable(Supplier<DeviceResult> reading) {
    return () -> Objects.requireNonNullElseGet(unreachable(), reading);
  }

  private @Nullable DeviceResult unreachable() {
    try {
      ring.requireReachable();
      return null;
    } catch (RefusedException e) {
      return Values.unknown(AlarmStatus.COMM, Failures.reason(e));
    }
  }
}
