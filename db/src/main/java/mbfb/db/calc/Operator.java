package mbfb.db.calc;

import java.util.List;

/** The operators and functions. All binary ones associate to the left, even the power. */
enum Operator {
  OR(Form.INFIX, 1, "||"),
  BIT_OR(Form.INFIX, 1, "|", "OR"),
  BIT_XOR(Form.INFIX, 1, "XOR"),
  AND(Form.INFIX, 2, "&&"),
  BIT_AND(Form.INFIX, 2, "&", "AND"),
  SHIFT_LEFT(Form.INFIX, 2, "<<"),
  SHIFT_RIGHT(Form.INFIX, 2, ">>"),
  SHIFT_RIGHT_UNSIGNED(Form.INFIX, 2, ">>>"),
  EQUAL(Form.INFIX, 3, "=", "=="),
  NOT_EQUAL(Form.INFIX, 3, "#", "!="),
  LESS(Form.INFIX, 3, "<"),
  LESS_OR_EQUAL(Form.INFIX, 3, "<="),
  GREATER(Form.INFIX, 3, ">"),
  GREATER_OR_EQUAL(Form.INFIX, 3, ">="),
  ADD(Form.INFIX, 4, "+"),
  SUBTRACT(Form.INFIX, 4, "-"),
  MULTIPLY(Form.INFIX, 5, "*"),
  DIVIDE(Form.INFIX, 5, "/"),
  MODULO(Form.INFIX, 5, "%"),
  POWER(Form.INFIX, 6, "^", "**"),

  NEGATE(Form.ONE_ARGUMENT, "-"),
  NOT(Form.ONE_ARGUMENT, "!"),
  BIT_NOT(Form.ONE_ARGUMENT, "~", "NOT"),
  ABS(Form.ONE_ARGUMENT, "ABS"),
  CEIL(Form.ONE_ARGUMENT, "CEIL"),
  FLOOR(Form.ONE_ARGUMENT, "FLOOR"),
  NINT(Form.ONE_ARGUMENT, "NINT"),
  SQRT(Form.ONE_ARGUMENT, "SQR", "SQRT"),
  EXP(Form.ONE_ARGUMENT, "EXP"),
  LN(Form.ONE_ARGUMENT, "LN", "LOGE"),
  LOG(Form.ONE_ARGUMENT, "LOG"),
  SIN(Form.ONE_ARGUMENT, "SIN"),
  COS(Form.ONE_ARGUMENT, "COS"),
  TAN(Form.ONE_ARGUMENT, "TAN"),
  ASIN(Form.ONE_ARGUMENT, "ASIN"),
  ACOS(Form.ONE_ARGUMENT, "ACOS"),
  ATAN(Form.ONE_ARGUMENT, "ATAN"),
  SINH(Form.ONE_ARGUMENT, "SINH"),
  COSH(Form.ONE_ARGUMENT, "COSH"),
  TANH(Form.ONE_ARGUMENT, "TANH"),
  ISINF(Form.ONE_ARGUMENT, "ISINF"),
  ATAN2(Form.TWO_ARGUMENTS, "ATAN2"),
  FMOD(Form.TWO_ARGUMENTS, "FMOD"),
  MIN(Form.ANY_ARGUMENTS, "MIN"),
  MAX(Form.ANY_ARGUMENTS, "MAX"),
  FINITE(Form.ANY_ARGUMENTS, "FINITE"),
  ISNAN(Form.ANY_ARGUMENTS, "ISNAN");

  enum Form {
    INFIX,
    ONE_ARGUMENT,
    TWO_ARGUMENTS,
    ANY_ARGUMENTS
  }

  /** Signs and functions bind tighter than any infix operator, so {@code -2^2} is 4. */
  private static final int PREFIX_PRECEDENCE = 7;

  final Form form;
  final int precedence;
  private final String spellings;

  Operator(Form form, String... spellings) {
    this(form, PREFIX_PRECEDENCE, spellings);
  }

  Operator(Form form, int precedence, String... spellings) {
    this.form = form;
    this.precedence = precedence;
    this.spellings = String.join(" ", spellings);
  }

  List<String> spellings() {
    return List.of(spellings.split(" "));
  }
}
