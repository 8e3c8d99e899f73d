package mbfb.driver;

import java.util.List;
import java.util.OptionalInt;

/**
 * What the driver knows about the ADC that its registers do not show. It has to be stored, or it
 * would be lost when the IOC restarts.
 *
 * @param delayInForce the bunch delay that the boards were started with, if {@link Field#DELAY} has
 *     been changed since then
 * @param mutedTaps the real filter while the board holds zeros in its place, and otherwise empty
 */
public record HiddenState(OptionalInt delayInForce, List<Integer> mutedTaps) {
  public static final HiddenState NONE = new HiddenState(OptionalInt.empty(), List.of());

  public HiddenState {
    mutedTaps = List.copyOf(mutedTaps);
  }

  public boolean isMuted() {
    return !mutedTaps.isEmpty();
  }

  HiddenState withDelayInForce(OptionalInt delay) {
    return new HiddenState(delay, mutedTaps);
  }

  HiddenState withMutedTaps(List<Integer> taps) {
    return new HiddenState(delayInForce, taps);
  }
}
