package mbfb.db.value;

/** A value cannot be converted, or is refused. The message says why, in words for an operator. */
public final class ValueException extends Exception {
  private static final long serialVersionUID = 1;

  public ValueException(String reason) {
    super(reason, null, false, false);
  }

  public String reason() {
    return String.valueOf(getMessage());
  }
}
