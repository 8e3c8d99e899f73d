package mbfb.db.load;

/**
 * A syntax error, which ends one statement. The parser reports it and continues with the next
 * statement.
 */
final class SyntaxException extends Exception {
  private static final long serialVersionUID = 1;

  SyntaxException(String message) {
    super(message, null, false, false);
  }

  /** Says that {@code wanted} is missing at {@code position} of {@code text}. */
  static SyntaxException expected(String wanted, String text, int position) {
    if (position >= text.length()) {
      return new SyntaxException("expected " + wanted + " but the text ends");
    }
    int lineEnd = text.indexOf('\n', position);
    String rest = text.substring(position, lineEnd < 0 ? text.length() : lineEnd).strip();
    String shown = rest.length() > 30 ? rest.substring(0, 30) + "..." : rest;
    boolean curly = "“”„‘’".indexOf(text.charAt(position)) >= 0;
    return new SyntaxException(
        "expected " + wanted + " before: " + shown + (curly ? "; use straight quotes" : ""));
  }

  String reason() {
    return String.valueOf(getMessage());
  }
}
