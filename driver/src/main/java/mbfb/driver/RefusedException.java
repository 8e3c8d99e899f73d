package mbfb.driver;

import java.math.BigDecimal;

/** A request was turned down before anything was written, so the board is as it was. */
public final class RefusedException extends BoardException {
  private static final long serialVersionUID = 1;

  public RefusedException(String message) {
    super(message);
  }

  /** Returns the refusal for a request that comes while a procedure has the boards. */
  public static RefusedException busy(String procedure) {
    return new RefusedException("busy: " + procedure + " is running");
  }

  /** Returns the value if it lies from min to max. */
  public static double checkRange(String name, double value, double min, double max)
      throws RefusedException {
    if (!(value >= min && value <= max)) {
      throw new RefusedException(
          "%s %s is out of range %s..%s".formatted(name, text(value), text(min), text(max)));
    }
    return value;
  }

  /** Returns the value if it is a whole number from min to max. */
  public static int checkWhole(String name, double value, int min, int max)
      throws RefusedException {
    if (checkRange(name, value, min, max) != Math.rint(value)) {
      throw new RefusedException("%s %s is not a whole number".formatted(name, text(value)));
    }
    return (int) value;
  }

  private static String text(double value) {
    return Math.abs(value) < 1e15
        ? BigDecimal.valueOf(value).stripTrailingZeros().toPlainString()
        : Double.toString(value);
  }
}
