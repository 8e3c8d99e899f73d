package mbfb.ioc.putlog;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.time.Instant;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.Arrays;
import java.util.Locale;
import java.util.regex.Pattern;
import mbfb.db.core.Client;
import mbfb.db.value.DataType;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import mbfb.db.value.ValueText;
import org.jspecify.annotations.Nullable;

/**
 * Formats the log's lines as UTF-8, with values as {@link ValueText} writes them. Every put pays
 * for this, so the usual line is made without allocating. One thread at a time may use it, and a
 * line is valid until the next call.
 */
final class LineFormat {
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("uuuu-MM-dd'T'HH:mm:ss.SSSXXX", Locale.ROOT)
          .withZone(ZoneId.systemDefault());
  private static final int MILLIS_INDEX = "uuuu-MM-ddTHH:mm:ss.".length();
  private static final Pattern LOST = Pattern.compile("\\S+ lost=(\\d+)");
  private static final byte[] OLD = " old=".getBytes(UTF_8);
  private static final byte[] NEW = " new=".getBytes(UTF_8);

  private final StringBuilder number = new StringBuilder();
  private byte[] line = new byte[256];
  private ByteBuffer view = ByteBuffer.wrap(line);
  private int length;

  private long second = Long.MIN_VALUE;
  private byte[] time = {};
  private @Nullable Client lastClient;
  private byte[] lastClientText = {};

  /** The number of puts that some lines stand for. */
  static long countPuts(ByteBuffer lines) {
    return ISO_8859_1
        .decode(lines)
        .toString()
        .lines()
        .map(LOST::matcher)
        .mapToLong(lost -> lost.matches() ? Long.parseLong(lost.group(1)) : 1)
        .sum();
  }

  ByteBuffer put(PutEntry entry, @Nullable String refusal) {
    begin();
    addClient(entry.client());
    addQuoted(entry.pv());
    add(OLD);
    addValue(entry.old(), entry.oldLength());
    add(NEW);
    addValue(entry.requested(), entry.requestedLength());
    if (refusal != null) {
      addAscii(" refused=");
      addQuoted(refusal);
    }
    return end();
  }

  ByteBuffer lost(long count) {
    begin();
    addAscii(" lost=" + count);
    return end();
  }

  private void begin() {
    long now = System.currentTimeMillis();
    if (now / 1000 != second) {
      second = now / 1000;
      time = TIME.format(Instant.ofEpochSecond(second)).getBytes(UTF_8);
    }
    length = 0;
    add(time);
    int millis = (int) (now % 1000);
    line[MILLIS_INDEX] = (byte) ('0' + millis / 100);
    line[MILLIS_INDEX + 1] = (byte) ('0' + millis / 10 % 10);
    line[MILLIS_INDEX + 2] = (byte) ('0' + millis % 10);
  }

  private ByteBuffer end() {
    addAscii("\n");
    return view.clear().limit(length);
  }

  private void addClient(Client client) {
    if (client.equals(lastClient)) {
      add(lastClientText);
      return;
    }
    int start = length;
    addAscii(" user=");
    addQuoted(client.user());
    addAscii(" host=");
    addQuoted(client.host());
    addAscii(" from=");
    add(client.address().getBytes(UTF_8));
    addAscii(" pv=");
    lastClient = client;
    lastClientText = Arrays.copyOfRange(line, start, length);
  }

  private void addValue(Value start, int fullLength) {
    DataType type = start.type();
    if (start.elements() != null || type == DataType.UINT64) {
      String text = ValueText.format(start, PutEntry.MAX_ELEMENTS);
      String whole =
          fullLength > PutEntry.MAX_ELEMENTS
              ? text.substring(0, text.length() - 1) + ", ... " + fullLength + " in all]"
              : text;
      add(whole.getBytes(UTF_8));
    } else if (type == DataType.STRING) {
      addQuoted(start.toString());
    } else {
      addNumber(start);
    }
  }

  private void addNumber(Value scalar) {
    number.setLength(0);
    try {
      addAscii(
          scalar.type().isFloatingPoint()
              ? number.append(scalar.toDouble())
              : number.append(scalar.toLong()));
    } catch (ValueException e) {
      throw new IllegalStateException("a number always converts", e);
    }
  }

  private void addQuoted(String byteText) {
    for (int i = 0; i < byteText.length(); i++) {
      char character = byteText.charAt(i);
      if (character < ' ' || character > '~' || character == '"' || character == '\\') {
        add(ValueText.quote(byteText).getBytes(UTF_8));
        return;
      }
    }
    addAscii("\"");
    addAscii(byteText);
    addAscii("\"");
  }

  private void addAscii(CharSequence text) {
    int count = text.length();
    makeRoom(count);
    for (int i = 0; i < count; i++) {
      line[length + i] = (byte) text.charAt(i);
    }
    length += count;
  }

  private void add(byte[] bytes) {
    makeRoom(bytes.length);
    System.arraycopy(bytes, 0, line, length, bytes.length);
    length += bytes.length;
  }

  private void makeRoom(int more) {
    if (length + more > line.length) {
      line = Arrays.copyOf(line, 2 * (length + more));
      view = ByteBuffer.wrap(line);
    }
  }
}
