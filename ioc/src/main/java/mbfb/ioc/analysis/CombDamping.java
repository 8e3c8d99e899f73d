package mbfb.ioc.analysis;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import org.apache.commons.numbers.complex.Complex;

/**
 * How a closed loop damps a comb of modes around the ring. Rates are in 1/s, and positive when a
 * mode decays.
 */
public final class CombDamping {
  /** The damping near a mode is that of this many teeth of the comb. */
  private static final int NEAR = 3;

  private record Tooth(int mode, ExponentialFit open, ExponentialFit closed, Complex shift) {}

  private final List<Tooth> teeth;

  private CombDamping(List<Tooth> teeth) {
    this.teeth = teeth;
  }

  /** Returns nothing unless most of the modes have both fits. */
  public static Optional<CombDamping> of(
      List<DrivenMode> comb, LoopFilter filter, double revolutionHz) {
    List<Tooth> teeth = new ArrayList<>();
    for (DrivenMode mode : comb) {
      ExponentialFit open = mode.untwisted().open().orElse(null);
      ExponentialFit closed = mode.untwisted().closed().orElse(null);
      if (open != null && closed != null) {
        Complex shift = new LoopModel(open, closed, filter, revolutionHz).steadyShift();
        teeth.add(new Tooth(mode.mode(), open, closed, shift));
      }
    }
    return 2 * teeth.size() > comb.size() ? Optional.of(new CombDamping(teeth)) : Optional.empty();
  }

  /** Returns the mean damping with the loop closed. */
  public double mean() {
    return teeth.stream().mapToDouble(tooth -> -tooth.closed().rate()).average().orElseThrow();
  }

  /** Returns the standard uncertainty of that mean. */
  public double uncertainty() {
    return Math.sqrt(
            teeth.stream().mapToDouble(tooth -> Math.pow(tooth.closed().uncertainty(), 2)).sum())
        / teeth.size();
  }

  /** Returns how far, in Hz, closing the loop moves the frequency of a mode, on average. */
  public double shift() {
    return teeth.stream()
        .mapToDouble(tooth -> tooth.closed().hertz() - tooth.open().hertz())
        .average()
        .orElseThrow();
  }

  /** Returns the usual damping with the loop open. */
  public double natural() {
    return Series.median(teeth.stream().mapToDouble(tooth -> -tooth.open().rate()).toArray());
  }

  /**
   * Returns the fastest growth of a mode that the loop would still hold after a change. The rate is
   * without natural damping.
   *
   * @param factor what the loop's complex gain is known to be multiplied by
   * @param doubt by what share of its size the gain may also change, in any direction
   */
  public double holds(int mode, Complex factor, double doubt) {
    Complex shift =
        teeth.stream()
            .sorted(Comparator.comparingInt(tooth -> DrivenMode.distance(tooth.mode(), mode)))
            .limit(NEAR)
            .map(Tooth::shift)
            .reduce(Complex.ZERO, Complex::add)
            .divide(NEAR);
    return -shift.multiply(factor).getReal() - doubt * shift.abs();
  }
}
