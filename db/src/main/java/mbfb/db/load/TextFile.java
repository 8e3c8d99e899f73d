package mbfb.db.load;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Objects;
import mbfb.db.value.Heap;

/**
 * Reads text files in whichever common encoding and with whichever line ends an editor saved them.
 */
public final class TextFile {
  private static final int MAX_MEBIBYTES = 128;
  private static final int MAX_BYTES = MAX_MEBIBYTES << 20;

  /** Reading and decoding a file holds up to this many times its size in memory. */
  private static final int PEAK_COPIES = 6;

  private static final char BYTE_ORDER_MARK = 0xFEFF;
  private static final char REPLACEMENT = 0xFFFD;
  private static final char DOS_END_OF_FILE = 0x1A;

  private TextFile() {}

  /**
   * Returns a file's text with {@code \n} line ends and no byte order mark. It may be UTF-16 or
   * UTF-8; bytes that are not valid UTF-8 are read as Windows-1252, which includes Latin-1.
   *
   * @throws IOException with the cause in plain words, without the file's name
   */
  public static String read(Path file) throws IOException {
    if (Files.isDirectory(file)) {
      throw new IOException("is a directory, not a file");
    }
    try (InputStream in = Files.newInputStream(file)) {
      requireWithinLimit(Files.size(file));
      return read(in);
    } catch (NoSuchFileException e) {
      throw new IOException("no such file", e);
    } catch (AccessDeniedException e) {
      throw new IOException("permission denied", e);
    } catch (FileSystemException e) {
      throw new IOException(Objects.requireNonNullElse(e.getReason(), "cannot be read"), e);
    }
  }

  /** Returns whether the file is within the limit on size, and yet too large for the heap. */
  static boolean exceedsHeap(Path file) throws IOException {
    long size = Files.isRegularFile(file) ? Files.size(file) : 0;
    return size <= MAX_BYTES && !Heap.hasRoomFor(PEAK_COPIES * size);
  }

  static String read(InputStream in) throws IOException {
    byte[] bytes = in.readNBytes(MAX_BYTES + 1);
    requireWithinLimit(bytes.length);
    String text = decode(bytes);
    if (text.indexOf(0) >= 0) {
      throw new IOException("is not a text file (it holds NUL bytes)");
    }
    // Files that were joined with cat have a byte order mark at the start of each part.
    text = text.replace(String.valueOf(BYTE_ORDER_MARK), "");
    if (text.endsWith(String.valueOf(DOS_END_OF_FILE))) {
      text = text.substring(0, text.length() - 1);
    }
    return text.replace("\r\n", "\n").replace('\r', '\n');
  }

  private static void requireWithinLimit(long size) throws IOException {
    if (size > MAX_BYTES) {
      throw new IOException("is larger than the limit of " + MAX_MEBIBYTES + " MiB");
    }
  }

  private static String decode(byte[] bytes) {
    if (bytes.length >= 2) {
      int first = bytes[0] & 0xFF;
      int second = bytes[1] & 0xFF;
      boolean even = bytes.length % 2 == 0;
      if ((first == 0xFF && second == 0xFE) || (even && isPlainText(first) && second == 0)) {
        return new String(bytes, UTF_16LE);
      }
      if ((first == 0xFE && second == 0xFF) || (even && first == 0 && isPlainText(second))) {
        return new String(bytes, UTF_16BE);
      }
    }
    String text = new String(bytes, UTF_8);
    return text.indexOf(REPLACEMENT) < 0 ? text : decodeMixed(bytes);
  }

  private static boolean isPlainText(int c) {
    return (c >= ' ' && c <= '~') || Character.isWhitespace(c);
  }

  /**
   * Decodes UTF-8, and reads each invalid byte as Windows-1252. A file that several people have
   * edited may hold both encodings.
   */
  private static String decodeMixed(byte[] bytes) {
    byte[] all = new byte[256];
    for (int i = 0; i < all.length; i++) {
      all[i] = (byte) i;
    }
    String windows = new String(all, Charset.forName("windows-1252"));
    CharsetDecoder utf8 = UTF_8.newDecoder();
    ByteBuffer in = ByteBuffer.wrap(bytes);
    CharBuffer out = CharBuffer.allocate(bytes.length);
    while (utf8.decode(in, out, true).isError()) {
      out.put(windows.charAt(in.get() & 0xFF));
    }
    return out.flip().toString();
  }
}
