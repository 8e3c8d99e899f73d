package mbfb.ioc.feedback;

import java.util.List;
import mbfb.driver.crate.Capture;
import mbfb.ioc.feedback.Segment.Span;

/**
 * The ADC's record of one transient.
 *
 * @param plannedTurns the length that the last segment was planned with
 * @param spans when each planned segment took place
 * @param end the count of turns at the end of the capture
 * @param exactFrom the count from which on a span can be placed exactly in the capture
 */
record Recording(Capture capture, long plannedTurns, List<Span> spans, long end, long exactFrom) {
  /** Returns where in the capture a count of turns lies, which is negative before its start. */
  int turnOf(long count) {
    return (int) Math.max(Integer.MIN_VALUE / 2, capture.turns() - (end - count));
  }

  /** Returns the last span, or one that many before it. */
  Span fromLast(int back) {
    return spans.get(spans.size() - 1 - back);
  }

  short[] samples() {
    return capture.samples();
  }
}
