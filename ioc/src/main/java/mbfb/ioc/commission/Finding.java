package mbfb.ioc.commission;

import java.util.Optional;

/**
 * What the experiments have shown about one point.
 *
 * @param value the value for the point's key as the configuration file writes it, if the point has
 *     a key and is settled
 * @param evidence what was seen and, if that settles nothing, what to connect or change
 */
public record Finding(Point point, Verdict verdict, Optional<String> value, String evidence) {
  public enum Verdict {
    /** The crate behaves as the configuration, or else our reading of the manual, says. */
    CONFIRMED("confirmed"),
    DIFFERENT("different"),
    NOT_SETTLED("not settled"),
    /** The point is not settled, and no experiment on a bench with this bus could settle it. */
    BEYOND_THE_BENCH("not settled, beyond a bench");

    private final String words;

    Verdict(String words) {
      this.words = words;
    }

    public boolean isSettled() {
      return this == CONFIRMED || this == DIFFERENT;
    }

    @Override
    public String toString() {
      return words;
    }
  }

  /** Returns the verdict and the evidence as sentences. */
  String explanation() {
    String words = verdict.toString();
    return Character.toUpperCase(words.charAt(0)) + words.substring(1) + ". " + evidence;
  }

  @Override
  public String toString() {
    return point.title() + value.map(text -> " = " + text).orElse("") + ": " + explanation();
  }
}
