package mbfb.ioc.feedback;

import mbfb.driver.Commute;

/**
 * A stretch of time with the DAC in one commute mode. The amplitudes are the beam's RMS in counts.
 *
 * @param turns how long it lasts
 * @param enough if the beam is still below this by then, it goes on until the beam gets there
 * @param maxTurns but never for longer than this
 * @param limit it ends early when the beam reaches this
 */
record Segment(Commute commute, int turns, double enough, int maxTurns, double limit) {
  static final double NO_LIMIT = Double.POSITIVE_INFINITY;

  Segment(Commute commute, int turns, double limit) {
    this(commute, turns, 0, turns, limit);
  }

  /**
   * When a segment took place, in counted turns. The switches fell just outside these bounds.
   *
   * @param rms the mean of the beam's RMS meanwhile
   * @param limited whether the limit ended it
   * @param prolonged whether it went on past its turns because the beam was too quiet
   */
  record Span(long from, long until, double rms, boolean limited, boolean prolonged) {
    long turns() {
      return until - from;
    }
  }
}
