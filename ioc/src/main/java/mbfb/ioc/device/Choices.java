package mbfb.ioc.device;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import mbfb.driver.Machine;

/** The present value of each {@link Choice}. For any thread. */
final class Choices {
  private final Map<Choice, Double> changed = new ConcurrentHashMap<>();
  private final Runnable onPut;

  /** {@code onPut} runs under the database lock. */
  Choices(Runnable onPut) {
    this.onPut = onPut;
  }

  double get(Choice choice) {
    return changed.getOrDefault(choice, choice.initial());
  }

  int whole(Choice choice) {
    return (int) get(choice);
  }

  boolean isOn(Choice choice) {
    return get(choice) != 0;
  }

  double revolutionHz() {
    return get(Choice.BEAM_RF) / Machine.BUNCHES;
  }

  void set(Choice choice, double value) {
    changed.put(choice, value);
  }

  /** Gives a group the choices of its unit. */
  void addTo(PointGroup group, String unit) {
    for (Choice choice : Choice.values()) {
      if (choice.unit().equals(unit)) {
        group.addLocal(
            choice.point(),
            () -> get(choice),
            choice::check,
            value -> {
              set(choice, value);
              onPut.run();
            });
      }
    }
  }
}
