package mbfb.ioc.device;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Function;
import mbfb.db.device.DeviceResult;
import mbfb.db.value.AlarmStatus;
import mbfb.driver.RefusedException;
import mbfb.driver.bus.BusOwner;
import org.jspecify.annotations.Nullable;

/** The newest result of a measurement, or why there is none, and the parameters that show it. */
final class LatestResult<T> {
  private record State<T>(@Nullable T result, @Nullable Instant time, String reason) {}

  private final ParameterGroup group;
  private final List<Consumer<T>> largeViews = new ArrayList<>();
  private volatile State<T> state;

  LatestResult(ParameterGroup group, String reason) {
    this.group = group;
    state = new State<>(null, null, reason);
  }

  void set(T result, Instant time) {
    largeViews.forEach(view -> view.accept(result));
    state = new State<>(result, time, "");
  }

  /** Makes the parameters INVALID. Returns false if they already were, for the same reason. */
  boolean clear(String reason) {
    boolean changed = !state.reason().equals(reason);
    state = new State<>(null, null, reason);
    return changed;
  }

  /** Runs a measurement. If that fails, and is not merely refused, the old result is withdrawn. */
  <R> R clearOnFailure(BusOwner.Task<R> measurement) throws IOException {
    try {
      return measurement.run();
    } catch (RefusedException nothingMeasured) {
      throw nothingMeasured;
    } catch (IOException | RuntimeException | Error e) {
      clear("the last measurement failed");
      throw e;
    }
  }

  @Nullable T get() {
    return state.result();
  }

  /** Works like {@link #add} for a view that is costly, and so is made once, with each result. */
  void addLarge(String name, Function<T, DeviceResult> view) {
    AtomicReference<DeviceResult> made = new AtomicReference<>(DeviceResult.DONE);
    largeViews.add(result -> made.set(view.apply(result)));
    add(name, result -> requireNonNull(made.get()));
  }

  /** Why there is no result; empty if there is one. */
  String reason() {
    return state.reason();
  }

  /** Adds a parameter that shows a part of the result, with the result's time stamp. */
  void add(String name, Function<T, DeviceResult> view) {
    group.addResult(
        name,
        Parameter.readOnly(
            () -> {
              State<T> now = state;
              T result = now.result();
              Instant time = now.time();
              return result == null || time == null
                  ? Values.unknown(AlarmStatus.UDF, now.reason())
                  : view.apply(result).at(time);
            }));
  }
}
