package mbfb.ioc.analysis;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import mbfb.ioc.analysis.DrivenMode.Fits;

/** Collects the fits of a sweep, while it runs or from its file. It is not thread-safe. */
public final class SweepFits {
  /**
   * Noise can make a barely stable mode seem to grow for a while. So a free growth stands without a
   * drive only if its error bound is below this share of it.
   */
  private static final double SURE = 0.2;

  private final List<DrivenMode> inCombs = new ArrayList<>();

  /** The fits of the modes that were left alone until their motion had settled. */
  private final Map<Integer, Fits> settled;

  /** Begins with the fits of the modes that grew with no drive. */
  public SweepFits(Map<Integer, Fits> unstable) {
    settled = new TreeMap<>(unstable);
  }

  /**
   * Takes in the modes that one transient drove. The fit of a mode that was driven by itself
   * replaces those of its free growth, if it has a narrower bound.
   */
  public void add(List<DrivenMode> driven) {
    if (driven.size() != 1) {
      inCombs.addAll(driven);
      return;
    }
    int mode = driven.get(0).mode();
    Fits alone = driven.get(0).coherent();
    ExponentialFit open = alone.open().orElse(null);
    if (open != null && settledNear(mode).allMatch(old -> open.errorBound() < old.errorBound())) {
      settled.keySet().removeIf(other -> DrivenMode.mayBeSameMotion(mode, other));
      settled.put(mode, alone);
    }
  }

  /** Whether a mode's growth is known well enough that it need not be driven by itself. */
  public boolean surelyGrows(int mode) {
    return settledNear(mode).anyMatch(fit -> fit.errorBound() < SURE * fit.rate());
  }

  /** Chooses the rates of the modes from {@code first} on to {@code last}. */
  public SweepRates rates(int first, int last) {
    return new SweepRates(inCombs, settled, first, last);
  }

  private Stream<ExponentialFit> settledNear(int mode) {
    return settled.entrySet().stream()
        .filter(other -> DrivenMode.mayBeSameMotion(other.getKey(), mode))
        .flatMap(other -> other.getValue().open().stream());
  }
}
