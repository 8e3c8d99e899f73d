package mbfb.ioc.analysis;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import mbfb.ioc.analysis.DrivenMode.Fits;

/** Collects the fits of the modes that grow by themselves, from transients with no drive. */
public final class UnstableModes {
  /** The peak of one motion may fall on either of two neighbouring modes. */
  private static final int SAME_MOTION = 1;

  private record Sighting(int mode, ExponentialFit open, Optional<ExponentialFit> closed) {}

  private final List<Sighting> sightings = new ArrayList<>();

  public void add(GrowDampFit fits) {
    for (int mode : fits.risenModes()) {
      fits.open(mode)
          .filter(fit -> fit.rate() > 0 && fit.hasSign())
          .ifPresent(open -> sightings.add(new Sighting(mode, open, fits.closed(mode))));
    }
    sightings.sort(Comparator.comparingDouble(sighting -> sighting.open().uncertainty()));
  }

  /**
   * Returns each such mode's best fits. The growth is that of all its transients together, and as
   * uncertain as they disagree.
   */
  public Map<Integer, Fits> fits() {
    Map<Integer, Fits> fits = new TreeMap<>();
    List<Sighting> left = new ArrayList<>(sightings);
    while (!left.isEmpty()) {
      Sighting best = left.remove(0);
      List<Sighting> same =
          left.stream()
              .filter(sighting -> DrivenMode.distance(sighting.mode(), best.mode()) <= SAME_MOTION)
              .toList();
      left.removeAll(same);
      ExponentialFit growth = best.open().togetherWith(same.stream().map(Sighting::open).toList());
      fits.put(best.mode(), new Fits(Optional.of(growth), best.closed()));
    }
    return fits;
  }

  /** Returns the fit of the mode that grows fastest. */
  public Optional<ExponentialFit> fastest() {
    return fits().values().stream()
        .flatMap(fits -> fits.open().stream())
        .max(Comparator.comparingDouble(ExponentialFit::rate));
  }
}
