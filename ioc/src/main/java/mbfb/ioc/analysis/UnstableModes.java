package mbfb.ioc.analysis;

import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import mbfb.ioc.analysis.DrivenMode.Fits;

/** Collects the best fits of the modes that grow by themselves, from transients with no drive. */
public final class UnstableModes {
  /** The peak of one motion may fall on either of two neighbouring modes. */
  private static final int SAME_MOTION = 1;

  private final Map<Integer, Fits> best = new HashMap<>();

  public void add(GrowDampFit fits) {
    for (int mode : fits.risenModes()) {
      Optional<ExponentialFit> open =
          fits.open(mode).filter(fit -> fit.rate() > 0 && fit.hasSign());
      if (open.isPresent() && isBetter(mode, open.get())) {
        best.keySet().removeIf(other -> DrivenMode.distance(mode, other) <= SAME_MOTION);
        best.put(mode, new Fits(open, fits.closed(mode)));
      }
    }
  }

  /** Returns each such mode's fits, all of which have a growth. */
  public Map<Integer, Fits> fits() {
    return Collections.unmodifiableMap(best);
  }

  /** Returns the fit of the mode that grows fastest. */
  public Optional<ExponentialFit> fastest() {
    return best.values().stream()
        .flatMap(fits -> fits.open().stream())
        .max(Comparator.comparingDouble(ExponentialFit::rate));
  }

  private boolean isBetter(int mode, ExponentialFit fit) {
    return best.entrySet().stream()
        .filter(other -> DrivenMode.distance(mode, other.getKey()) <= SAME_MOTION)
        .flatMap(other -> other.getValue().open().stream())
        .allMatch(other -> fit.uncertainty() < other.uncertainty());
  }
}
