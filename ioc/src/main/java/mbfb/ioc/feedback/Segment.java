package mbfb.ioc.feedback;

/** A planned stretch of a transient, with the loop in one mode for a number of turns. */
record Segment(LoopMode mode, long turns) {
  /**
   * When a segment really took place, in counted turns. The writes that began and ended it came
   * just outside these bounds.
   *
   * @param limited whether it was ended early because the beam reached its limit
   */
  record Span(long from, long until, boolean limited) {
    long turns() {
      return until - from;
    }
  }
}
