package mbfb.ioc.feedback;

import java.time.Instant;
import java.util.Optional;
import mbfb.ioc.analysis.ExponentialFit;
import mbfb.ioc.analysis.GrowDampFit;

/**
 * The result of a grow/damp: the fits of all modes, and both rates of the mode that it is about.
 *
 * @param closed empty if too little of the damping lay between saturated kicks and the noise
 * @param openTurns how long the loop was open, which may be more than the capture shows
 */
public record ModeRates(
    Instant time,
    GrowDampFit modes,
    int mode,
    ExponentialFit open,
    Optional<ExponentialFit> closed,
    long openTurns) {
  boolean isReliable() {
    return open.isReliable() && closed.filter(ExponentialFit::isReliable).isPresent();
  }

  /** Returns how far, in counts, this mode moved the bunches. */
  double bunchAmplitude() {
    return modes.peaks()[mode] * modes.bunchFactor(mode);
  }
}
