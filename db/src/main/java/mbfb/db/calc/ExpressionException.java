package mbfb.db.calc;

/** An expression is not valid. The message names the cause and where it was found. */
public final class ExpressionException extends Exception {
  private static final long serialVersionUID = 1;

  /** The faults, with the numbers that EPICS Base gives them. */
  enum Fault {
    TOO_MANY_RESULTS(1, "more than one statement gives a result"),
    BAD_NUMBER(2, "malformed or out-of-range number"),
    BAD_ASSIGNMENT(3, "only one of A to L, at the start of a statement, can be assigned"),
    STRAY_COMMA(4, "comma outside parentheses"),
    STRAY_CLOSE(5, "')' without '('"),
    UNCLOSED(6, "'(' is not closed"),
    UNPAIRED_CONDITIONAL(7, "'?' and ':' do not pair up"),
    INCOMPLETE(8, "an operand is missing or left over"),
    TOO_FEW_OPERANDS(9, "too few operands"),
    TOO_LARGE(10, "expression too large"),
    UNKNOWN_SYMBOL(11, "unknown or misplaced symbol"),
    EMPTY(12, "empty expression");

    private final int code;
    private final String description;

    Fault(int code, String description) {
      this.code = code;
      this.description = description;
    }
  }

  private final int code;

  ExpressionException(Fault fault, String text, int position) {
    super(fault.description + place(text, position));
    this.code = fault.code;
  }

  /** Returns EPICS Base's {@code CALC_ERR_} number for the fault, 1 to 12. */
  public int code() {
    return code;
  }

  private static String place(String text, int position) {
    if (text.isEmpty()) {
      return "";
    }
    return position < text.length() ? " at character " + (position + 1) : " at the end";
  }
}
