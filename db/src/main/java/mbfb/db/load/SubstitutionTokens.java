package mbfb.db.load;

/** A cursor over the words, strings and braces of a substitution file. Commas count as blanks. */
final class SubstitutionTokens {
  private final String file;
  private final String text;
  private int position;
  private int line = 1;

  SubstitutionTokens(Sources.Text source) {
    this.file = source.name();
    this.text = source.content();
  }

  /**
   * Returns the place of the cursor. Call {@link #peek} first to get the place of the next token.
   */
  Location location() {
    return new Location(file, line);
  }

  /** Skips blanks and comments, and returns the next character without taking it. */
  int peek() {
    boolean inComment = false;
    for (; position < text.length(); position++) {
      char c = text.charAt(position);
      inComment = c == '#' || (inComment && c != '\n');
      if (!inComment && c != ',' && !Tokens.isBlank(c)) {
        return c;
      }
      if (c == '\n' && position + 1 < text.length()) {
        line++;
      }
    }
    return Tokens.END;
  }

  boolean accept(char c) {
    boolean found = peek() == c;
    position += found ? 1 : 0;
    return found;
  }

  void expect(char c) throws SyntaxException {
    if (!accept(c)) {
      throw expected("'" + c + "'");
    }
  }

  SyntaxException expected(String wanted) {
    return SyntaxException.expected(wanted, text, position);
  }

  /** Takes a keyword or a macro's name, without any quotes. */
  String name(String wanted) throws SyntaxException {
    peek();
    return piece(wanted, "{}=,\"").replace("\"", "");
  }

  /** Reads a word or a string as a macro's value. A string is returned in double quotes. */
  String value(String wanted) throws SyntaxException {
    peek();
    return piece(wanted, "{},\"");
  }

  /**
   * Reads the value after an equals sign. It may be empty, or consist of several words and strings
   * with no blank between them.
   */
  String assignedValue() throws SyntaxException {
    while (isAt(" \t")) {
      position++;
    }
    if (isAt("\n")) {
      int equalsSign = position;
      int equalsLine = line;
      if (peek() != '"' || text.substring(equalsSign, position).contains(",")) {
        position = equalsSign;
        line = equalsLine;
      }
    }
    StringBuilder value = new StringBuilder();
    while (position < text.length() && !isAt("{},#") && !Tokens.isBlank(text.charAt(position))) {
      value.append(piece("a value", "{},\""));
    }
    return value.toString();
  }

  void skipLine() {
    while (position < text.length() && !isAt("\n")) {
      position++;
    }
  }

  private String piece(String wanted, String stops) throws SyntaxException {
    int start = position;
    if (isAt("\"'")) {
      int end = Quoted.end(text, start);
      if (end < 0) {
        throw new SyntaxException("closing quote missing");
      }
      position = end;
      return '"' + text.substring(start + 1, end - 1) + '"';
    }
    int openReferences = 0;
    for (; position < text.length() && !isAt("\n"); position++) {
      if (text.startsWith("$(", position) || text.startsWith("${", position)) {
        openReferences++;
      } else if (openReferences > 0) {
        openReferences -= isAt(")}") ? 1 : 0;
      } else if (isAt(stops) || Tokens.isBlank(text.charAt(position))) {
        break;
      }
    }
    if (position == start) {
      throw expected(wanted);
    }
    return text.substring(start, position);
  }

  private boolean isAt(String characters) {
    return position < text.length() && characters.indexOf(text.charAt(position)) >= 0;
  }
}
