package mbfb.ioc.export;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.OutputStream;
import java.time.Instant;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.DoubleConsumer;
import java.util.stream.Collectors;
import mbfb.db.value.ByteText;
import mbfb.driver.BoardType;
import mbfb.driver.Field;
import mbfb.driver.Machine;

/** One board's ring buffer, with its time and the settings; docs/scripting.md has the formats. */
public final class CaptureFile {
  private static final String FORMAT = "mbfb-capture";
  private static final int VERSION = 1;

  /**
   * A capture changes these fields while it has the RAM frozen. Their read-backs show that, also
   * for another client's capture, so the file takes their setpoints.
   */
  private static final Set<Field> CHANGED_BY_CAPTURES = Set.of(Field.COMMUTE, Field.FPDP_RESET);

  private final Map<String, String> texts = new LinkedHashMap<>();
  private final Map<String, int[]> settings;
  private final byte[] samples;

  /**
   * Takes {@code settings} under the names of {@link #settingPvs}, and {@code samples} as whole
   * turns. It copies neither.
   */
  public CaptureFile(
      String prefix, BoardType board, Instant time, Map<String, int[]> settings, byte[] samples) {
    texts.put("prefix", prefix);
    texts.put("board", board.name());
    texts.put("time", time.toString());
    this.settings = settings;
    this.samples = samples;
  }

  /**
   * Returns the name of each setting in a file, with the PV to read it from. Neither has the
   * prefix. Every setting of the register map is included, with the taps as one array.
   */
  public static Map<String, String> settingPvs() {
    Map<String, String> pvs = new LinkedHashMap<>();
    for (BoardType board : BoardType.values()) {
      pvs.put(board + ":FIRMWARE", board + ":FIRMWARE");
      for (Field field : Field.of(board)) {
        if (field.isSetting()) {
          String name = board + ":" + (Field.TAPS.contains(field) ? "FIR" : field.name());
          pvs.put(name, CHANGED_BY_CAPTURES.contains(field) ? name : name + "_RBV");
        }
      }
      for (String name : List.of(board + ":TURNS", board + ":RING:BUNCH_OFFSET")) {
        pvs.put(name, name + "_RBV");
      }
    }
    return pvs;
  }

  public int turns() {
    return samples.length / Machine.BUNCHES;
  }

  public void writeNpz(OutputStream out) throws IOException {
    Npz npz = new Npz(FORMAT, VERSION);
    texts.forEach(npz::text);
    settings.forEach(
        (name, values) -> {
          if (values.length == 1) {
            npz.integer(name, values[0]);
          } else {
            npz.array(name, values);
          }
        });
    npz.array("samples", samples, turns(), Machine.BUNCHES).writeTo(out);
  }

  /** Tells {@code progress} the fraction that is written, after each turn. */
  public void writeCsv(OutputStream out, DoubleConsumer progress) throws IOException {
    StringBuilder text = new StringBuilder();
    comment(text, "format", FORMAT);
    comment(text, "format_version", Integer.toString(VERSION));
    texts.forEach((name, value) -> comment(text, name, value));
    settings.forEach(
        (name, values) ->
            comment(
                text,
                name,
                Arrays.stream(values)
                    .mapToObj(Integer::toString)
                    .collect(Collectors.joining(" "))));
    out.write(text.toString().getBytes(UTF_8));
    for (int turn = 0; turn < turns(); turn++) {
      text.setLength(0);
      for (int bunch = 0; bunch < Machine.BUNCHES; bunch++) {
        text.append(samples[turn * Machine.BUNCHES + bunch]);
        text.append(bunch + 1 < Machine.BUNCHES ? ',' : '\n');
      }
      out.write(text.toString().getBytes(UTF_8));
      progress.accept((turn + 1.0) / turns());
    }
  }

  /** Escapes the value, so that the comment stays on one line and in one cell of a spreadsheet. */
  private static void comment(StringBuilder text, String name, String value) {
    String safe = ByteText.toPrintable(ByteText.fromUnicode(value));
    text.append("# ").append(name).append(": ");
    text.append(safe.replace(",", "\\x2c").replace(";", "\\x3b")).append('\n');
  }
}
