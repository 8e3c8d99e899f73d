package mbfb.db.load;

import java.util.regex.Pattern;

/** A cursor over the words, strings and punctuation of a database file. */
final class Tokens {
  static final int END = -1;

  private static final String WORD_PUNCTUATION = "_-+:.[]<>;";
  private static final Pattern STATEMENT =
      Pattern.compile("\\s*+([A-Za-z]++\\s*+\\(|(include|path|addpath)\\b)");

  private final Lines lines;
  private Lines.Line line;
  private int position;
  private boolean ended;
  private Location lastTaken;
  private int unexpandedTokens;

  Tokens(Lines lines) {
    this.lines = lines;
    this.lastTaken = lines.location();
    this.line = new Lines.Line(lastTaken, "", true);
  }

  /** Skips blanks and comments, and returns the next character without taking it. */
  int peek() {
    while (!ended) {
      String text = line.text();
      while (position < text.length() && isBlank(text.charAt(position))) {
        position++;
      }
      if (position < text.length() && text.charAt(position) != '#') {
        return text.charAt(position);
      }
      nextLine();
    }
    return END;
  }

  /** The place of the next token. */
  Location location() {
    peek();
    return line.location();
  }

  /** The place of the token taken last. */
  Location lastTaken() {
    return lastTaken;
  }

  /**
   * Counts the tokens taken from lines in which a macro could not be expanded. If the count grows
   * during a statement, the statement is dropped and its syntax errors are not reported, since they
   * follow from the macro.
   */
  int unexpandedTokens() {
    return unexpandedTokens;
  }

  boolean isLineExpanded() {
    return line.expanded();
  }

  boolean accept(char c) {
    if (peek() != c) {
      return false;
    }
    takeUpTo(position + 1);
    return true;
  }

  void expect(char c) throws SyntaxException {
    if (!accept(c)) {
      throw expected("'" + c + "'");
    }
  }

  SyntaxException expected(String wanted) {
    peek();
    return SyntaxException.expected(wanted, line.text(), position);
  }

  boolean atQuote() {
    return peek() == '"' || peek() == '\'';
  }

  /** Takes the string at the cursor and returns it as written, with its quotes. */
  String quoted() throws SyntaxException {
    int end = Quoted.end(line.text(), position);
    if (end < 0) {
      takeUpTo(line.text().length());
      throw new SyntaxException("closing quote missing");
    }
    return takeUpTo(end);
  }

  /** Takes a bare word, which is empty if there is none. */
  String word() {
    return word(WORD_PUNCTUATION);
  }

  /** Takes a run of ASCII letters, digits and {@code punctuation}, which may be empty. */
  String word(String punctuation) {
    peek();
    String text = line.text();
    int end = position;
    while (end < text.length() && isInWord(text.charAt(end), punctuation)) {
      end++;
    }
    return end == position ? "" : takeUpTo(end);
  }

  /**
   * Reads a bare word or a quoted string. The string loses its quotes but keeps its backslashes.
   */
  String name(String wanted) throws SyntaxException {
    if (atQuote()) {
      String quoted = quoted();
      return quoted.substring(1, quoted.length() - 1);
    }
    String word = word();
    if (word.isEmpty()) {
      throw expected(wanted);
    }
    return word;
  }

  /** Takes a string or one character, whatever it is. */
  void skip() throws SyntaxException {
    if (atQuote()) {
      quoted();
    } else if (!ended) {
      takeUpTo(position + 1);
    }
  }

  /** Skips to the next line that starts like a statement, which may be the line at the cursor. */
  void skipToStatement() {
    if (!line.text().substring(0, position).isBlank()) {
      nextLine();
    }
    while (!ended && !STATEMENT.matcher(line.text()).lookingAt()) {
      nextLine();
    }
  }

  /** Inserts the named file at the cursor. */
  void include(String name) throws SyntaxException {
    String rest = line.text().substring(position);
    lines.include(name, new Lines.Line(line.location(), rest, line.expanded()));
    position = line.text().length();
  }

  /**
   * Returns whether {@code c} is white space. That includes the no-break space, which comes with
   * text pasted from a web page.
   */
  static boolean isBlank(char c) {
    return c == ' ' || Character.isWhitespace(c) || c == 0xA0;
  }

  private static boolean isInWord(char c, String punctuation) {
    return (c < 128 && Character.isLetterOrDigit(c)) || punctuation.indexOf(c) >= 0;
  }

  private String takeUpTo(int end) {
    String taken = line.text().substring(position, end);
    position = end;
    lastTaken = line.location();
    unexpandedTokens += line.expanded() ? 0 : 1;
    return taken;
  }

  private void nextLine() {
    Lines.Line next = lines.next();
    ended = next == null;
    line = next == null ? new Lines.Line(line.location(), "", true) : next;
    position = 0;
  }
}
