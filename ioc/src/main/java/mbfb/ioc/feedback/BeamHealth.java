package mbfb.ioc.feedback;

import java.util.SortedMap;

/** The watchdog's verdict: the most serious thing that is wrong, and all of them in words. */
public record BeamHealth(State state, String message) {
  /** In the order of precedence, with the indices of the states in watching.template. */
  public enum State {
    ANTI_DAMPING(1),
    MOTION(2),
    CLIPPING(3),
    SATURATION(4),
    WRONG_FIRMWARE(5),
    NO_BEAM(6),
    NOT_DAMPING(7),
    NOT_WATCHED(8),
    UNDER_CONTROL(0);

    private final int index;

    State(int index) {
      this.index = index;
    }

    public int index() {
      return index;
    }
  }

  /** Makes the verdict from one or more findings. */
  static BeamHealth of(SortedMap<State, String> findings) {
    return new BeamHealth(findings.firstKey(), String.join("; ", findings.values()));
  }
}
