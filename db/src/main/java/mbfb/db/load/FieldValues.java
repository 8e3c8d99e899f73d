package mbfb.db.load;

import java.util.Set;
import mbfb.db.value.ByteText;

/** Parses the value of a {@code field} or {@code info} statement. */
final class FieldValues {
  private static final String BARE_PUNCTUATION = "_-+.";
  private static final Set<String> LITERALS = Set.of("null", "true", "false");

  private FieldValues() {}

  /**
   * Returns a value as byte text. JSON comes back as a C IOC stores it: without blanks or comments,
   * and with bare strings quoted.
   */
  static String parse(Tokens tokens) throws SyntaxException {
    if (tokens.atQuote()) {
      String quoted = checkedString(tokens);
      return Quoted.unescape(ByteText.fromUnicode(quoted.substring(1, quoted.length() - 1)));
    }
    if (tokens.peek() == '{' || tokens.peek() == '[') {
      StringBuilder json = new StringBuilder();
      json(tokens, json, 1);
      return ByteText.fromUnicode(json.toString());
    }
    String word = tokens.word();
    if (word.isEmpty()) {
      throw tokens.expected("a value in quotes");
    }
    if (tokens.peek() != ')' && tokens.location().equals(tokens.lastTaken())) {
      throw new SyntaxException(tokens.expected("')'").reason() + "; put the value in quotes");
    }
    return word;
  }

  private static void json(Tokens tokens, StringBuilder out, int depth) throws SyntaxException {
    if (depth > RelaxedJson.MAX_DEPTH) {
      throw new SyntaxException(RelaxedJson.TOO_DEEP);
    }
    if (tokens.accept('{')) {
      object(tokens, out, depth);
    } else if (tokens.accept('[')) {
      array(tokens, out, depth);
    } else if (tokens.atQuote()) {
      out.append(checkedString(tokens));
    } else {
      String word = bareWord(tokens, "a JSON value");
      out.append(LITERALS.contains(word) || RelaxedJson.isNumber(word) ? word : '"' + word + '"');
    }
  }

  private static void object(Tokens tokens, StringBuilder out, int depth) throws SyntaxException {
    out.append('{');
    String separator = "";
    while (!tokens.accept('}')) {
      out.append(separator).append(key(tokens)).append(':');
      tokens.expect(':');
      json(tokens, out, depth + 1);
      if (!tokens.accept(',') && tokens.peek() != '}') {
        throw tokens.expected("',' or '}'");
      }
      separator = ",";
    }
    out.append('}');
  }

  /**
   * Copies a JSON array. A trailing comma is kept, because it distinguishes an array of one element
   * from a PV name in brackets.
   */
  private static void array(Tokens tokens, StringBuilder out, int depth) throws SyntaxException {
    out.append('[');
    while (!tokens.accept(']')) {
      json(tokens, out, depth + 1);
      if (tokens.accept(',')) {
        out.append(',');
      } else if (tokens.peek() != ']') {
        throw tokens.expected("',' or ']'");
      }
    }
    out.append(']');
  }

  private static String key(Tokens tokens) throws SyntaxException {
    if (tokens.atQuote()) {
      return checkedString(tokens);
    }
    String word = bareWord(tokens, "a JSON key");
    return word.chars().anyMatch(c -> "+-.".indexOf(c) >= 0) ? '"' + word + '"' : word;
  }

  private static String bareWord(Tokens tokens, String wanted) throws SyntaxException {
    String word = tokens.word(BARE_PUNCTUATION);
    if (word.isEmpty()) {
      throw tokens.expected(wanted);
    }
    return word;
  }

  private static String checkedString(Tokens tokens) throws SyntaxException {
    String quoted = tokens.quoted();
    Quoted.checkEscapes(quoted);
    return quoted;
  }
}
