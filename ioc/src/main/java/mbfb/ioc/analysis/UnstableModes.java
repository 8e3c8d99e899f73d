package mbfb.ioc.analysis;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import mbfb.ioc.analysis.DrivenMode.Fits;

/** Collects the fits of the modes that grow by themselves, from transients with no drive. */
public final class UnstableModes {

  private record Sighting(int mode, ExponentialFit open, Optional<ExponentialFit> closed) {}

  private final List<Sighting> sightings = new ArrayList<>();
  private Map<Integer, Fits> fits = Map.of();

  public void add(GrowDampFit measured) {
    for (int mode : measured.risenModes()) {
      measured
          .open(mode)
          .filter(fit -> fit.rate() > 0 && fit.hasSign())
          .ifPresent(open -> sightings.add(new Sighting(mode, open, measured.closed(mode))));
    }
    sightings.sort(Comparator.comparingDouble(sighting -> sighting.open().uncertainty()));
    fits = combine(sightings);
  }

  /**
   * Returns each such mode's best fits. The growth is that of all its transients together, and as
   * uncertain as they disagree.
   */
  public Map<Integer, Fits> fits() {
    return fits;
  }

  /** Returns the fit of the mode that grows fastest. */
  public Optional<ExponentialFit> fastest() {
    return fits.values().stream()
        .flatMap(mode -> mode.open().stream())
        .max(Comparator.comparingDouble(ExponentialFit::rate));
  }

  private static Map<Integer, Fits> combine(List<Sighting> bestFirst) {
    Map<Integer, Fits> fits = new TreeMap<>();
    List<Sighting> left = new ArrayList<>(bestFirst);
    while (!left.isEmpty()) {
      Sighting best = left.remove(0);
      List<Sighting> same =
          left.stream()
              .filter(sighting -> DrivenMode.mayBeSameMotion(sighting.mode(), best.mode()))
              .toList();
      left.removeAll(same);
      ExponentialFit growth = best.open().togetherWith(same.stream().map(Sighting::open).toList());
      fits.put(best.mode(), new Fits(Optional.of(growth), best.closed()));
    }
    return Collections.unmodifiableMap(fits);
  }
}
