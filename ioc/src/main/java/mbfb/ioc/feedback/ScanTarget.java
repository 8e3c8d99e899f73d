package mbfb.ioc.feedback;

import java.io.IOException;
import mbfb.ioc.analysis.ScanCurve;

/** A setting that a {@link Scan} steps, and the figure by which it is judged. */
interface ScanTarget extends AutoCloseable {
  /** Returns the value that the setting was found with. */
  double found();

  /** Returns the value that the setting really takes when it is asked for this one. */
  default double nearest(double value) {
    return value;
  }

  /** Whether the loop is sure to hold the beam after a step between two values. */
  boolean isSafe(double from, double to);

  void set(double value) throws IOException;

  /** Measures at the present value, which is the one that was set last. */
  ScanCurve.Point measure(double value) throws IOException;

  /** Puts back whatever the lease does not. */
  @Override
  default void close() throws IOException {}
}
