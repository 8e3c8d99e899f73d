package mbfb.db.load;

/**
 * Thrown when input exceeds one of the documented limits. It ends the reading of the whole file.
 */
final class LimitException extends RuntimeException {
  private static final long serialVersionUID = 1;

  LimitException(String message) {
    super(message);
  }
}
