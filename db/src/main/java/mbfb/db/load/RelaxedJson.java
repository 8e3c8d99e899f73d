package mbfb.db.load;

import java.math.BigInteger;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import mbfb.db.value.ByteText;
import org.jspecify.annotations.Nullable;

/**
 * Parses the JSON5 of links and channel filters: bare keys, single quotes, hexadecimal numbers, NaN
 * and Infinity, trailing commas and comments.
 *
 * <p>It works on {@linkplain ByteText byte text}, which general JSON libraries cannot: a {@code \x}
 * escape is one byte, and a Unicode escape is the bytes of its UTF-8 form.
 */
public final class RelaxedJson {
  static final int MAX_DEPTH = 64;
  static final String TOO_DEEP = "JSON nests more than " + MAX_DEPTH + " deep";

  private static final Pattern INTEGER = Pattern.compile("[+-]?(0|[1-9][0-9]*+)");
  private static final Pattern HEXADECIMAL = Pattern.compile("[+-]?0[xX]\\p{XDigit}++");
  private static final Pattern REAL =
      Pattern.compile(
          "NaN|[+-]?(Infinity|((0|[1-9][0-9]*+)(\\.[0-9]*+)?|\\.[0-9]++)([eE][+-]?[0-9]++)?)");
  private static final Pattern IDENTIFIER = Pattern.compile("[A-Za-z_$][A-Za-z0-9_$]*+");
  private static final int MAX_INTEGER_LENGTH = 40;

  private final String text;
  private int position;

  private RelaxedJson(String text) {
    this.text = text;
  }

  /**
   * Parses one JSON5 value into an ordered Map, a List, a String, a Long, a Double, a Boolean or
   * null. If a key is repeated, its last value counts.
   *
   * @throws IllegalArgumentException naming the cause, if {@code text} is not one JSON5 value
   */
  public static @Nullable Object parse(String text) {
    RelaxedJson parser = new RelaxedJson(text);
    try {
      Object value = parser.value(1);
      if (parser.peek() != Tokens.END) {
        throw parser.expected("the end");
      }
      return value;
    } catch (SyntaxException e) {
      throw new IllegalArgumentException(ByteText.toUnicode(e.reason()), e);
    }
  }

  static boolean isNumber(String word) {
    return REAL.matcher(word).matches() || HEXADECIMAL.matcher(word).matches();
  }

  private @Nullable Object value(int depth) throws SyntaxException {
    if (depth > MAX_DEPTH) {
      throw new SyntaxException(TOO_DEEP);
    }
    return switch (peek()) {
      case '{' -> object(depth);
      case '[' -> array(depth);
      case '"', '\'' -> string();
      default -> literal();
    };
  }

  private Map<String, @Nullable Object> object(int depth) throws SyntaxException {
    Map<String, @Nullable Object> members = new LinkedHashMap<>();
    position++;
    while (!accept('}')) {
      String key = key();
      if (!accept(':')) {
        throw expected("':'");
      }
      members.put(key, value(depth + 1));
      if (!accept(',') && peek() != '}') {
        throw expected("',' or '}'");
      }
    }
    return members;
  }

  private List<@Nullable Object> array(int depth) throws SyntaxException {
    List<@Nullable Object> elements = new ArrayList<>();
    position++;
    while (!accept(']')) {
      elements.add(value(depth + 1));
      if (!accept(',') && peek() != ']') {
        throw expected("',' or ']'");
      }
    }
    return elements;
  }

  private String key() throws SyntaxException {
    if (peek() == '"' || peek() == '\'') {
      return string();
    }
    String word = peekWord();
    if (!IDENTIFIER.matcher(word).matches()) {
      throw expected("a key");
    }
    position += word.length();
    return word;
  }

  private String string() throws SyntaxException {
    int end = Quoted.end(text, position);
    if (end < 0) {
      throw new SyntaxException("closing quote missing");
    }
    String body = text.substring(position + 1, end - 1);
    position = end;
    Quoted.checkEscapes(body);
    StringBuilder out = new StringBuilder();
    int i = 0;
    while (i < body.length()) {
      if (body.startsWith("\\u", i)) {
        // Adjacent escapes are converted together, since two of them may be a surrogate pair.
        StringBuilder unicode = new StringBuilder();
        for (; body.startsWith("\\u", i); i += 6) {
          unicode.append((char) HexFormat.fromHexDigits(body, i + 2, i + 6));
        }
        out.append(ByteText.fromUnicode(unicode.toString()));
      } else if (body.startsWith("\\x", i)) {
        out.append((char) HexFormat.fromHexDigits(body, i + 2, i + 4));
        i += 4;
      } else if (body.charAt(i) == '\\') {
        out.append(Quoted.escaped(body.charAt(i + 1)));
        i += 2;
      } else {
        out.append(body.charAt(i++));
      }
    }
    return out.toString();
  }

  private @Nullable Object literal() throws SyntaxException {
    String word = peekWord();
    Object value =
        switch (word) {
          case "null" -> null;
          case "true" -> true;
          case "false" -> false;
          default -> number(word);
        };
    position += word.length();
    return value;
  }

  private Number number(String word) throws SyntaxException {
    boolean hexadecimal = HEXADECIMAL.matcher(word).matches();
    if (hexadecimal || INTEGER.matcher(word).matches()) {
      if (word.length() <= MAX_INTEGER_LENGTH) {
        BigInteger integer =
            hexadecimal ? new BigInteger(word.replaceFirst("0[xX]", ""), 16) : new BigInteger(word);
        if (integer.bitLength() < Long.SIZE) {
          return integer.longValue();
        }
      }
      throw new SyntaxException("integer " + Problems.quote(word) + " does not fit in 64 bits");
    }
    if (!REAL.matcher(word).matches()) {
      throw expected("a value");
    }
    double real = Double.parseDouble(word);
    if (Double.isInfinite(real) && !word.endsWith("Infinity")) {
      throw new SyntaxException("number " + Problems.quote(word) + " is too large");
    }
    return real;
  }

  private String peekWord() {
    int end = position;
    while (end < text.length()
        && (Character.isLetterOrDigit(text.charAt(end))
            || "_$+-.".indexOf(text.charAt(end)) >= 0)) {
      end++;
    }
    return text.substring(position, end);
  }

  private boolean accept(char c) throws SyntaxException {
    boolean found = peek() == c;
    position += found ? 1 : 0;
    return found;
  }

  /** Skips blanks and comments, and returns the next character without taking it. */
  private int peek() throws SyntaxException {
    while (position < text.length()) {
      if (text.startsWith("//", position)) {
        int end = text.indexOf('\n', position);
        position = end < 0 ? text.length() : end;
      } else if (text.startsWith("/*", position)) {
        int end = text.indexOf("*/", position + 2);
        if (end < 0) {
          throw new SyntaxException("comment is not closed");
        }
        position = end + 2;
      } else if (Character.isWhitespace(text.charAt(position))) {
        position++;
      } else {
        return text.charAt(position);
      }
    }
    return Tokens.END;
  }

  private SyntaxException expected(String wanted) {
    return SyntaxException.expected(wanted, text, position);
  }
}
