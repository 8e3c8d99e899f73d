package mbfb.db.load;

import java.util.HexFormat;

/** Quoted strings and their backslash escapes. */
final class Quoted {
  private Quoted() {}

  /**
   * Returns the index after the string that opens at {@code start}, or -1 if the string is not
   * closed on its line.
   */
  static int end(String text, int start) {
    char quote = text.charAt(start);
    boolean escaped = false;
    for (int i = start + 1; i < text.length() && text.charAt(i) != '\n'; i++) {
      char c = text.charAt(i);
      if (c == quote && !escaped) {
        return i + 1;
      }
      escaped = c == '\\' && !escaped;
    }
    return -1;
  }

  /** Refuses the escapes that JSON5 does not have. */
  static void checkEscapes(String text) throws SyntaxException {
    for (int i = text.indexOf('\\'); i >= 0; i = text.indexOf('\\', i + 2)) {
      char c = text.charAt(i + 1);
      if (c >= '1' && c <= '9') {
        throw new SyntaxException("\\" + c + " is not an escape; write \\xNN, or \\\\ for a \\");
      }
      int digits = hexDigitsAfter(c);
      for (int at = i + 2; at < i + 2 + digits; at++) {
        if (at >= text.length() || !HexFormat.isHexDigit(text.charAt(at))) {
          throw new SyntaxException(
              "\\" + c + " needs " + digits + " hexadecimal digits; write \\\\ for a \\");
        }
      }
    }
  }

  /**
   * Translates the escapes in a field's value, which {@link #checkEscapes} must have accepted. A
   * NUL ends the value.
   */
  static String unescape(String text) {
    if (text.indexOf('\\') < 0) {
      return text;
    }
    StringBuilder out = new StringBuilder();
    int i = 0;
    while (i < text.length()) {
      char c = text.charAt(i++);
      if (c == '\\') {
        c = text.charAt(i++);
        if (c == 'x') {
          c = (char) HexFormat.fromHexDigits(text, i, i + 2);
          i += 2;
        } else {
          c = c == 'a' ? 7 : escaped(c);
        }
      }
      if (c == 0) {
        break;
      }
      out.append(c);
    }
    return out.toString();
  }

  /** How many hexadecimal digits follow a backslash and {@code letter}. */
  static int hexDigitsAfter(char letter) {
    return switch (letter) {
      case 'x' -> 2;
      case 'u' -> 4;
      default -> 0;
    };
  }

  /** The character that a backslash and {@code letter} stand for. */
  static char escaped(char letter) {
    return switch (letter) {
      case '0' -> 0;
      case 'b' -> '\b';
      case 'f' -> '\f';
      case 'n' -> '\n';
      case 'r' -> '\r';
      case 't' -> '\t';
      case 'v' -> 11;
      default -> letter;
    };
  }
}
