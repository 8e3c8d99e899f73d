package mbfb.db.value;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.regex.Pattern;

/**
 * Converts between Unicode and "byte text", the form of every name and string in the database.
 *
 * <p>EPICS strings are bytes in no declared encoding, and a client must get back the bytes it put.
 * So each {@code char} of byte text holds one byte, and Unicode text enters as UTF-8.
 */
public final class ByteText {
  private static final Pattern UNPRINTABLE = Pattern.compile("[\\p{Cc}\\p{Cf}\\p{Zl}\\p{Zp}]");

  private ByteText() {}

  /** Returns the UTF-8 bytes of {@code unicode} as byte text. */
  public static String fromUnicode(String unicode) {
    return new String(unicode.getBytes(UTF_8), ISO_8859_1);
  }

  /** Decodes byte text as UTF-8 or, where it is not valid UTF-8, as Latin-1. */
  public static String toUnicode(String byteText) {
    try {
      return UTF_8.newDecoder().decode(ByteBuffer.wrap(byteText.getBytes(ISO_8859_1))).toString();
    } catch (CharacterCodingException e) {
      return byteText;
    }
  }

  /**
   * Decodes byte text for a log or a terminal. Characters that could end a line or move the cursor
   * are escaped.
   */
  public static String toPrintable(String byteText) {
    return UNPRINTABLE
        .matcher(toUnicode(byteText))
        .replaceAll(found -> "\\\\x%02x".formatted(found.group().codePointAt(0)));
  }

  /** Whether a Unicode character can neither end a line nor move a cursor. */
  public static boolean isPrintable(int character) {
    return (character >= ' ' && character <= '~')
        || !UNPRINTABLE.matcher(Character.toString(character)).matches();
  }
}
