package mbfb.db.load;

/** Input passed a stated limit. It ends the reading of the whole file. */
final class LimitException extends RuntimeException {
  private static final long serialVersionUID = 1;

  LimitException(String message) {
    super(message);
  }
}
