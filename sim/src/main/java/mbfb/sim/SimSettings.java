package mbfb.sim;

import java.util.EnumMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import mbfb.driver.RefusedException;

/** The present value of each {@link SimSetting}. For any thread, and cheap to read each turn. */
public final class SimSettings {
  private volatile Map<SimSetting, Double> changed = new EnumMap<>(SimSetting.class);
  private final AtomicInteger revision = new AtomicInteger();

  SimSettings() {}

  /** Changes after every change of a setting. */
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
