package mbfb.ioc.device;

import java.time.Instant;
import java.util.function.Function;
import mbfb.db.device.DeviceResult;
import mbfb.db.value.AlarmStatus;
import org.jspecify.annotations.Nullable;

/** The newest result of a measurement, or why there is none, and the points that show it. */
final class Latest<T> {
  private record State<T>(@Nullable T result, @Nullable Instant time, String reason) {}

  private final PointGroup group;
  private volatile State<T> state;

  Latest(PointGroup group, String reason) {
    this.group = group;
    state = new State<>(null, null, reason);
  }

  void set(T result, Instant time) {
    state = new State<>(result, time, "");
  }

  /** Makes the points INVALID. Returns whether that is news. */
  boolean clear(String reason) {
    boolean news = !state.reason().equals(reason);
    state = new State<>(null, null, reason);
    return news;
  }

  @Nullable T get() {
    return state.result();
  }

  /** Adds a point that bears the result's time. */
  void add(String name, Function<T, DeviceResult> view) {
    group.add(
        name,
        Point.readOnly(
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
