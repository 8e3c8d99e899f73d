package mbfb.ioc.device;

import java.io.IOException;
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
import mbfb.driver.Machine;
import mbfb.driver.RefusedException;
import mbfb.driver.crate.BoardStatus;
import mbfb.driver.crate.Capture;
import mbfb.driver.crate.LiveBoard;
import mbfb.driver.crate.RingBuffer;
import mbfb.ioc.analysis.BunchStatistics;
import org.jspecify.annotations.Nullable;

/** One board's ring buffer as points. They show every capture, whoever asked for it. */
final class RingPoints {
  static final int MAX_PERIOD_SECONDS = 86_400;

  /** Told of each capture before these points show it, and of when it no longer holds. */
  interface Follower {
    default void show(Capture capture, BunchStatistics statistics) {}

    default void outdate(String reason) {}
  }

  private final Follower follower;
  private final RingBuffer ring;
  private final Worker worker;
  private final PointGroup group;
  private volatile @Nullable RingData data;

  /** Why {@link #data} may no longer be taken for the board's; empty if it may. */
  private volatile String outdated = "";

  private volatile int bunch;
  private volatile double period;
  private @Nullable String lastError;

  /** Captures and loads run on the worker. */
  RingPoints(
      LiveBoard board,
      Worker worker,
      Executor completer,
      PointGroup.Errors errors,
      Follower follower) {
    this.follower = follower;
    this.worker = worker;
    ring = board.ring();
    group = new PointGroup(completer, errors);
    group.addCommand(
        "RING:CAPTURE",
        whenReachable(Values.of(0)),
        value -> ring.requireReachable(),
        () -> worker.submit(ring::capture));
    group.add("RING:RAW", captured(shown -> Values.of(shown.raw())));

    group.add("RING:DATA", byBunch(RingData::samples));
    group.add("RING:MEAN", byBunch(RingData::mean));
    group.add("RING:RMS", byBunch(RingData::rms));
    group.add("RING:MIN", byBunch(RingData::min));
    group.add("RING:MAX", byBunch(RingData::max));
    group.add("RING:CLIPPED", byBunch(RingData::clipped));
    group.add("RING:HISTORY", byBunch(shown -> shown.history(bunch)));
    group.add("RING:TURNS", captured(shown -> Values.of(shown.turns())));
    addBunchNumber("RING:BUNCH", () -> bunch, value -> bunch = (int) value);
    addBunchNumber(
        "RING:BUNCH_OFFSET", ring::bunchOffset, value -> ring.setBunchOffset((int) value));
    group.addLocal(
        "RING:PERIOD",
        () -> period,
        value -> RefusedException.checkRange("RING:PERIOD", value, 0, MAX_PERIOD_SECONDS),
        this::setPeriod);
    Supplier<DeviceResult> loaded = whenReachable(DeviceResult.DONE);
    group.add(
        "RING:LOAD",
        new Point(
            loaded,
            new Point.Setting(loaded, this::checkLoad, value -> worker.submit(() -> load(value)))));
  }

  PointGroup group() {
    return group;
  }

  void show(Capture capture) {
    BunchStatistics statistics = new BunchStatistics(capture.samples());
    follower.show(capture, statistics);
    data = RingData.of(capture, statistics);
    outdated = "";
    group.refresh();
  }

  void follow(BoardStatus status) {
    if (!status.isOnline()) {
      outdated = "the board was offline";
      follower.outdate(outdated);
    }
    if (!status.error().equals(lastError)) {
      lastError = status.error();
      group.refresh();
    }
  }

  private void addBunchNumber(String name, DoubleSupplier getter, PointGroup.NumberAction setter) {
    group.addLocal(
        name,
        getter,
        value -> RefusedException.checkWhole(name, value, 0, Machine.BUNCHES - 1),
        setter);
  }

  private void setPeriod(double seconds) {
    period = seconds;
    worker.repeat(seconds, this::captureUnasked);
  }

  /** Nobody hears that this failed, so the old data must not pass for live. */
  private void captureUnasked() {
    try {
      ring.capture();
    } catch (IOException e) {
      outdated = LiveBoard.reason(e);
      follower.outdate(outdated);
      group.refresh();
    }
  }

  private void checkLoad(Value value) throws RefusedException {
    Elements samples = Values.numbers("RING:LOAD", value);
    RingBuffer.checkLoadLength(samples.length());
    ring.requireReachable();
    // Channel Access's CHAR has no sign, so every byte stands for a sample.
    for (int i = 0; i < samples.length() && !samples.type().isByte(); i++) {
      RefusedException.checkWhole(
          "RING:LOAD sample", samples.getDouble(i), Byte.MIN_VALUE, Byte.MAX_VALUE);
    }
  }

  private void load(Value value) throws IOException {
    Elements numbers = Values.numbers("RING:LOAD", value);
    byte[] samples = new byte[numbers.length()];
    for (int i = 0; i < samples.length; i++) {
      samples[i] = (byte) numbers.getDouble(i);
    }
    ring.load(samples);
  }

  private Point byBunch(Function<RingData, Elements> view) {
    return captured(
        shown -> {
          DeviceResult array = Values.of(view.apply(shown));
          return shown.knowsBunches() && shown.turns() > 0
              ? array
              : Values.alarmed(
                  array, AlarmStatus.SOFT, Severity.INVALID, "the buffer is not whole turns");
        });
  }

  private Point captured(Function<RingData, DeviceResult> view) {
    return Point.readOnly(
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
          String reason = outdated;
          return (reason.isEmpty() ? view.apply(shown) : Values.unknown(AlarmStatus.READ, reason))
              .at(shown.time());
        });
  }

  private Supplier<DeviceResult> whenReachable(DeviceResult result) {
    return () -> Objects.requireNonNullElse(unreachable(), result);
  }

  private @Nullable DeviceResult unreachable() {
    try {
      ring.requireReachable();
      return null;
    } catch (RefusedException e) {
      return Values.unknown(AlarmStatus.COMM, LiveBoard.reason(e));
    }
  }
}
