package mbfb.ioc.export;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.zip.ZipFile;
import mbfb.db.load.TextFile;
import mbfb.db.saved.AtomicFile;
import mbfb.db.value.ByteText;
import mbfb.driver.BoardType;
import mbfb.driver.Field;
import mbfb.driver.Firmware;
import mbfb.driver.Machine;
import mbfb.driver.RamLayout;
import mbfb.driver.RefusedException;
import mbfb.driver.Registers;

/**
 * Reads what a {@link DataFile} wrote, in any format. The content tells the format, whatever the
 * file's name is. A member is read each time that it is asked for, and the message of every failure
 * names the file and the cause.
 */
public final class DataReader implements Closeable {
  private static final String FOREIGN = "is not a capture, post-mortem or measurement of mbfb";
  private static final int LONGEST_QUOTE = 40;

  private final Path path;
  private final Map<String, Member.Source> members;
  private final Closeable source;
  private final String prefix;

  private DataReader(
      Path path, Map<String, Member.Source> members, Closeable source, String prefix) {
    this.path = path;
    this.members = members;
    this.source = source;
    this.prefix = prefix;
  }

  public static DataReader open(Path path) throws IOException {
    Closeable source = () -> {};
    try {
      String start = start(path);
      Map<String, Member.Source> members;
      boolean isZip = start.startsWith("PK");
      if (isZip || start.equals("\u0089HDF")) {
        try {
          if (isZip) {
            ZipFile zip = new ZipFile(path.toFile());
            source = zip;
            members = Npz.members(zip);
          } else {
            Hdf5Reader hdf = new Hdf5Reader(path);
            source = hdf;
            members = hdf.members();
          }
        } catch (IOException | RuntimeException e) {
          throw new IOException("is damaged or cut short", e);
        }
      } else {
        members = Csv.members(readText(path));
      }
      if (!members.containsKey("format")) {
        throw new IOException(FOREIGN);
      }
      return new DataReader(path, members, source, "");
    } catch (IOException e) {
      source.close();
      throw new IOException(path + ": " + AtomicFile.reason(e), e);
    }
  }

  /** Whether the file has this format. A later version of it is refused. */
  public boolean is(String format, int newestVersion) throws IOException {
    if (!text("format").equals(format)) {
      return false;
    }
    if (whole("format_version", 1, Integer.MAX_VALUE) > newestVersion) {
      throw problem("was written by a later release of mbfb");
    }
    return true;
  }

  /** Returns the failure for a file whose format the caller does not know. */
  public IOException foreign() throws IOException {
    return problem(FOREIGN + ": its format is \"" + quotable(text("format")) + "\"");
  }

  public IOException problem(String reason) {
    return new IOException(path + ": " + reason);
  }

  /** Returns a view of the members below a group. It is open for as long as this reader is. */
  public DataReader group(String name) {
    return new DataReader(path, members, () -> {}, prefix + name + "/");
  }

  /** Returns the names of the members and groups that lie directly in this one. */
  public List<String> names() {
    return members.keySet().stream()
        .filter(name -> name.startsWith(prefix))
        .map(name -> name.substring(prefix.length()).replaceFirst("/.*", ""))
        .distinct()
        .toList();
  }

  public boolean has(String name) {
    return members.containsKey(prefix + name);
  }

  /** Returns a member as a String, a Double or a flat array of doubles. */
  public Object value(String name) throws IOException {
    Member member = member(name);
    if (member.type() == Member.Type.TEXT) {
      return member.text();
    }
    double[] numbers = IntStream.range(0, member.length()).mapToDouble(member::number).toArray();
    return member.shape().length == 0 ? Double.valueOf(numbers[0]) : numbers;
  }

  public String text(String name) throws IOException {
    if (value(name) instanceof String text) {
      return text;
    }
    throw wrong(name, "is not a text");
  }

  public Instant time(String name) throws IOException {
    try {
      return Instant.parse(text(name));
    } catch (DateTimeParseException e) {
      throw wrong(name, "is not a time in ISO 8601");
    }
  }

  public double[] numbers(String name) throws IOException {
    Object value = value(name);
    if (value instanceof String text) {
      try {
        return Arrays.stream(text.split(" +", -1)).mapToDouble(Double::parseDouble).toArray();
      } catch (NumberFormatException e) {
        throw wrong(name, "is \"" + quotable(text) + "\", which is not a number");
      }
    }
    return value instanceof Double number ? new double[] {number} : (double[]) value;
  }

  public double number(String name) throws IOException {
    double[] numbers = numbers(name);
    if (numbers.length != 1) {
      throw wrong(name, "is not one number");
    }
    return numbers[0];
  }

  public int whole(String name, int min, int max) throws IOException {
    return requireWhole(name, number(name), min, max);
  }

  /** Reads an array of turns by bunches that a board's RAM could have held. */
  public short[] samples(String name) throws IOException {
    Member member = member(name);
    int[] shape = member.shape();
    if (member.length() > 0 && (shape.length != 2 || shape[1] != Machine.BUNCHES)) {
      throw wrong(name, "is not an array of turns by " + Machine.BUNCHES + " bunches");
    }
    if (member.length() > RamLayout.MAX_TURNS * Machine.BUNCHES) {
      throw wrong(name, "has more than the " + RamLayout.MAX_TURNS + " turns that a board holds");
    }
    short[] samples = new short[member.length()];
    for (int i = 0; i < samples.length; i++) {
      samples[i] = (byte) member.number(i);
      if (samples[i] != member.number(i)) {
        throw wrong(name, "holds " + member.number(i) + ", which is no sample of 8 bits");
      }
    }
    return samples;
  }

  /** Reads what {@link DataFile#settings} wrote. A setting that the file lacks is 0. */
  public Registers settings(BoardType board) throws IOException {
    Map<Field, Integer> values = new EnumMap<>(Field.class);
    for (Field field : Field.of(board)) {
      String name = board + ":" + field;
      if (field.isSetting() && has(name)) {
        values.put(field, whole(name, 0, Integer.MAX_VALUE));
      }
    }
    if (board == BoardType.ADC && has("ADC:FIR")) {
      double[] taps = numbers("ADC:FIR");
      if (taps.length != Field.TAPS.size()) {
        throw wrong("ADC:FIR", "does not have " + Field.TAPS.size() + " taps");
      }
      for (int i = 0; i < taps.length; i++) {
        values.put(
            Field.TAPS.get(i), requireWhole("ADC:FIR", taps[i], Short.MIN_VALUE, Short.MAX_VALUE));
      }
    }
    return Registers.of(values);
  }

  /** Reads what {@link DataFile#firmware} wrote, and takes all else from an assumed firmware. */
  public Firmware firmware(Firmware assumed) throws IOException {
    return new Firmware(
        assumed.commissioned(),
        assumed.readWhileRecording(),
        assumed.recordOnlyKeepsDelay(),
        assumed.playbackKeepsDelay(),
        has("adc_ram") ? isSecondOf("adc_ram", "raw", "after_iir") : assumed.adcRamAfterIir(),
        assumed.adcPlaybackBeforeFir(),
        has("tap_order")
            ? isSecondOf("tap_order", "newest_first", "oldest_first")
            : assumed.oldestTapFirst(),
        has("iir_shift") ? whole("iir_shift", 0, Integer.SIZE) : assumed.iirShift(),
        has("fir_shift") ? whole("fir_shift", 0, Integer.SIZE) : assumed.firShift(),
        assumed.resetTaps());
  }

  @Override
  public void close() throws IOException {
    source.close();
  }

  /** Makes a file's text short and safe enough for a message. */
  static String quotable(String text) {
    return ByteText.toPrintable(
        ByteText.fromUnicode(text.substring(0, Math.min(text.length(), LONGEST_QUOTE))));
  }

  private Member member(String name) throws IOException {
    Member.Source member = members.get(prefix + name);
    if (member == null) {
      throw wrong(name, "is missing");
    }
    try {
      return member.read();
    } catch (IOException e) {
      throw wrong(name, "cannot be read: " + e.getMessage());
    } catch (RuntimeException | LinkageError e) {
      throw wrong(name, "is damaged, or not stored as mbfb stores it");
    }
  }

  private boolean isSecondOf(String name, String first, String second) throws IOException {
    String text = text(name);
    if (!text.equals(first) && !text.equals(second)) {
      throw wrong(name, "is \"%s\", and must be %s or %s".formatted(quotable(text), first, second));
    }
    return text.equals(second);
  }

  private int requireWhole(String name, double number, int min, int max) throws IOException {
    try {
      return RefusedException.checkWhole(prefix + name, number, min, max);
    } catch (RefusedException e) {
      throw problem(String.valueOf(e.getMessage()));
    }
  }

  private IOException wrong(String name, String reason) {
    return problem(quotable(prefix + name) + " " + reason);
  }

  private static String start(Path path) throws IOException {
    if (Files.exists(path) && !Files.isRegularFile(path)) {
      throw new IOException("is not a plain file");
    }
    try (InputStream in = Files.newInputStream(path)) {
      byte[] start = in.readNBytes(4);
      if (start.length == 0) {
        throw new IOException("is empty");
      }
      return new String(start, ISO_8859_1);
    }
  }

  private static String readText(Path path) throws IOException {
    try {
      return TextFile.read(path);
    } catch (IOException binaryOrHuge) {
      throw new IOException(FOREIGN, binaryOrHuge);
    }
  }
}
