package mbfb.sim;

import java.util.EnumMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import mbfb.driver.RefusedException;

/**
 * The present value of each {@link SimSetting}. Any thread may use it, and reading is cheap enough
 * to do on every turn.
 */
public final class SimSettings {
  private volatile Map<SimSetting, Double> changed = new EnumMap<>(SimSetting.class);
  private final AtomicInteger revision = new AtomicInteger();

  SimSettings() {}

  /** Returns a number that changes whenever a setting is set. */
  int revision() {
    return revision.get();
  }

  public double get(SimSetting setting) {
    Double value = changed.get(setting);
    return value == null ? setting.initial() : value;
  }

  public synchronized void set(SimSetting setting, double value) throws RefusedException {
    Map<SimSetting, Double> next = new EnumMap<>(changed);
    next.put(setting, setting.check(value));
    changed = next;
    revision.incrementAndGet();
  }
}
