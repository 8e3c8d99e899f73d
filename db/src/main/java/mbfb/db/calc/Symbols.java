package mbfb.db.calc;

import java.math.BigInteger;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import mbfb.db.calc.ExpressionException.Fault;
import org.jspecify.annotations.Nullable;

/**
 * Splits an expression into symbols. Case is ignored, and words need no blanks between them. At
 * each position it takes the longest symbol that is allowed there, so {@code AANDB} means {@code A
 * AND B}.
 */
final class Symbols {
  private static final int LONGEST_SYMBOL = 6;
  private static final Map<String, Step> OPERANDS = new HashMap<>();
  private static final Map<String, Operator> PREFIXES = new HashMap<>();
  private static final Map<String, Operator> INFIXES = new HashMap<>();
  private static final Pattern NUMBER =
      Pattern.compile(
          "0X(?<hex>\\p{XDigit}++)|(?<inf>INF(INITY)?)|(?<nan>NAN(\\(\\w*+\\))?)"
              + "|(?<digits>\\d++\\.?\\d*+|\\.\\d++)(E[+-]?\\d++)?",
          Pattern.CASE_INSENSITIVE);

  static {
    for (int i = 0; i < Expression.INPUTS; i++) {
      OPERANDS.put(Character.toString('A' + i), new Step.Input(i));
    }
    OPERANDS.put("VAL", Step.Variable.VAL);
    OPERANDS.put("RNDM", Step.Variable.RNDM);
    OPERANDS.put("PI", new Step.Constant(Math.PI));
    OPERANDS.put("D2R", new Step.Constant(Math.PI / 180));
    OPERANDS.put("R2D", new Step.Constant(180 / Math.PI));
    for (Operator operator : Operator.values()) {
      for (String spelling : operator.spellings()) {
        (operator.form == Operator.Form.INFIX ? INFIXES : PREFIXES).put(spelling, operator);
      }
    }
  }

  private final String text;
  private int start;
  private int position;

  Symbols(String text) {
    this.text = text;
  }

  /** Moves to the next symbol, and returns whether there is one. */
  boolean advance() {
    while (position < text.length() && " \t\n\013\f\r".indexOf(text.charAt(position)) >= 0) {
      position++;
    }
    start = position;
    return position < text.length();
  }

  boolean accept(String punctuation) {
    boolean found = text.startsWith(punctuation, position);
    position += found ? punctuation.length() : 0;
    return found;
  }

  /** Reads a sign or a function's name. Returns null if the next symbol is neither. */
  @Nullable Operator prefix() {
    return longest(PREFIXES);
  }

  Operator infix() throws ExpressionException {
    return required(longest(INFIXES));
  }

  Step operand() throws ExpressionException {
    Matcher number = NUMBER.matcher(text).region(position, text.length());
    if (number.lookingAt()) {
      position = number.end();
      return new Step.Constant(valueOf(number));
    }
    if (text.charAt(position) == '.') {
      throw fault(Fault.BAD_NUMBER);
    }
    return required(longest(OPERANDS));
  }

  /** Returns an exception that points at the current symbol. */
  ExpressionException fault(Fault fault) {
    return new ExpressionException(fault, text, start);
  }

  private double valueOf(Matcher number) throws ExpressionException {
    if (number.group("inf") != null) {
      return Double.POSITIVE_INFINITY;
    }
    if (number.group("nan") != null) {
      return Double.NaN;
    }
    if (number.group("hex") != null) {
      // A hexadecimal number is a signed 32-bit pattern. It may be written sign-extended to 64
      // bits.
      BigInteger pattern = new BigInteger(number.group("hex"), 16);
      long high = pattern.longValue() >> Integer.SIZE;
      if (pattern.bitLength() > Long.SIZE
          || (high != 0 && (high != -1 || pattern.intValue() == 0))) {
        throw fault(Fault.BAD_NUMBER);
      }
      return pattern.intValue();
    }
    double value = Double.parseDouble(number.group());
    boolean zero = number.group("digits").chars().allMatch(c -> c == '0' || c == '.');
    if (Double.isInfinite(value) || (value < Double.MIN_NORMAL && !zero)) {
      throw fault(Fault.BAD_NUMBER);
    }
    return value;
  }

  private <T> @Nullable T longest(Map<String, T> symbols) {
    for (int end = Math.min(text.length(), position + LONGEST_SYMBOL); end > position; end--) {
      T symbol = symbols.get(text.substring(position, end).toUpperCase(Locale.ROOT));
      if (symbol != null) {
        position = end;
        return symbol;
      }
    }
    return null;
  }

  private <T> T required(@Nullable T symbol) throws ExpressionException {
    if (symbol == null) {
      throw fault(Fault.UNKNOWN_SYMBOL);
    }
    return symbol;
  }
}
