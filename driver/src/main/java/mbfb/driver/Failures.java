package mbfb.driver;

import java.io.IOException;
import java.util.concurrent.CompletionException;

/** Puts failures into words for an operator. */
public final class Failures {
  private Failures() {}

  /**
   * Returns the message of a failed request or job. If the clean-up failed as well, as when a lease
   * cannot restore the boards, that message follows.
   */
  public static String reason(Throwable failure) {
    Throwable cause = unwrap(failure);
    StringBuilder text =
        new StringBuilder(
            cause instanceof IOException ? String.valueOf(cause.getMessage()) : cause.toString());
    for (Throwable later : cause.getSuppressed()) {
      text.append("; ").append(reason(later));
    }
    return text.toString();
  }

  /** Returns the exception that a future's or a bus task's failure stands for. */
  private static Throwable unwrap(Throwable failure) {
    Throwable cause = failure.getCause();
    return failure instanceof CompletionException && cause != null ? unwrap(cause) : failure;
  }
}
