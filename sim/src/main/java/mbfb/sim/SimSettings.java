package mbfb.sim;

import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import mbfb.driver.RefusedException;

/**
 * The present value of each {@link SimSetting}. Any thread may use it, and reading is cheap enough
 * to do on every turn.
 */
public final class SimSettings {
  /** The values by ordinal. The array is replaced, never changed. */
  @SuppressWarnings("VolatileArrayField")
  private volatile double[] values =
      Arrays.stream(SimSetting.values()).mapToDouble(SimSetting::initial).toArray();

  private final AtomicInteger revision = new AtomicInteger();

  SimSettings() {}

  /** Starts with these values in place of the defaults. They may include fixed settings. */
  SimSettings(Map<SimSetting, Double> initial) throws RefusedException {
    store(initial);
  }

  /** Returns a number that changes whenever a setting is set. */
  int revision() {
    return revision.get();
  }

  @SuppressWarnings("EnumOrdinal")
  public double get(SimSetting setting) {
    return values[setting.ordinal()];
  }

  int whole(SimSetting setting) {
    return (int) get(setting);
  }

  boolean isOn(SimSetting setting) {
    return get(setting) != 0;
  }

  public void set(SimSetting setting, double value) throws RefusedException {
    setAll(Map.of(setting, value));
  }

  /** Sets all of these at once, or none if one is refused. */
  public synchronized void setAll(Map<SimSetting, Double> changes) throws RefusedException {
    for (var change : changes.entrySet()) {
      if (change.getKey().isFixed() && change.getValue() != get(change.getKey())) {
        throw new RefusedException(
            change.getKey() + " fixes the address map, so it cannot change while the crate runs");
      }
    }
    store(changes);
  }

  @SuppressWarnings("EnumOrdinal")
  private void store(Map<SimSetting, Double> changes) throws RefusedException {
    double[] next = values.clone();
    for (var change : changes.entrySet()) {
      next[change.getKey().ordinal()] = change.getKey().check(change.getValue());
    }
    values = next;
    revision.incrementAndGet();
  }
}
