package mbfb.db.load;

import java.util.LinkedHashMap;
import java.util.Map;

/** Parses lists of macro definitions, as {@code dbLoadRecords} takes them. */
public final class Macros {
  private Macros() {}

  /**
   * Parses {@code A=1,B="x, y"}. A value keeps its quotes and backslashes: they say what is to be
   * expanded, and are removed when the macro is used.
   *
   * @throws IllegalArgumentException for an open quote or a definition without name or {@code =}
   */
  public static Map<String, String> parse(String definitions) {
    Map<String, String> macros = new LinkedHashMap<>();
    int start = 0;
    while (start < definitions.length()) {
      int end = findUnquoted(',', definitions, start);
      String definition = definitions.substring(start, end);
      if (!definition.isBlank()) {
        int equals = findUnquoted('=', definition, 0);
        String name = definition.substring(0, equals).strip().replaceAll("[\"'\\\\]", "");
        if (equals == definition.length() || name.isEmpty()) {
          throw new IllegalArgumentException(
              "macro definition " + Problems.quote(definition.strip()) + " is not NAME=VALUE");
        }
        macros.put(name, definition.substring(equals + 1).strip());
      }
      start = end + 1;
    }
    return macros;
  }

  /** Returns the index of {@code wanted} outside quotes and escapes, or the length of the text. */
  private static int findUnquoted(char wanted, String text, int from) {
    char quote = 0;
    for (int i = from; i < text.length(); i++) {
      char c = text.charAt(i);
      if (c == '\\') {
        i++;
      } else if (quote != 0) {
        quote = c == quote ? 0 : quote;
      } else if (c == '"' || c == '\'') {
        quote = c;
      } else if (c == wanted) {
        return i;
      }
    }
    if (quote != 0) {
      throw new IllegalArgumentException(
          "closing quote missing in macro definition " + Problems.quote(text.substring(from)));
    }
    return text.length();
  }
}
