package mbfb.ioc.export;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.OutputStream;
import java.time.Instant;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.DoubleConsumer;
import java.util.stream.Collectors;
import mbfb.db.value.ByteText;
import mbfb.driver.BoardType;
import mbfb.driver.Machine;

/** One board's ring buffer, with its time and the settings; docs/scripting.md has the formats. */
public final class CaptureFile {
  private static final String FORMAT = "mbfb-capture";
  private static final int VERSION = 1;

  /** COMMUTE is the setpoint, since its read-back shows any client's passing freeze. */
  private static final String EACH_BOARD =
      "FIRMWARE RUN_MODE_RBV FPDP_RESET_RBV COMMUTE ACQ_ENABLE_RBV LAST_ADDR_RBV TURNS_RBV"
          + " RING:BUNCH_OFFSET_RBV";

  private static final String ADC_ONLY =
      "PHASE_RISE_RBV PHASE_FALL_RBV DELAY_RBV DELAY_TRIGGER_RBV IIR_GAIN_RBV FIR_GAIN_RBV"
          + " BUNCH_GAIN_RBV BUNCH_SELECT_RBV FIR_RBV";

  private final Map<String, String> texts = new LinkedHashMap<>();
  private final Map<String, int[]> settings;
  private final byte[] samples;

  /**
   * Keeps {@code settings}, by PV name without the prefix, and the whole turns in {@code samples}.
   */
  public CaptureFile(
      String prefix, BoardType board, Instant time, Map<String, int[]> settings, byte[] samples) {
    texts.put("prefix", prefix);
    texts.put("board", board.name());
    texts.put("time", time.toString());
    this.settings = settings;
    this.samples = samples;
  }

  /** The settings that go into a file, each with the PV to read it from, without the prefix. */
  public static Map<String, String> settingPvs() {
    Map<String, String> pvs = new LinkedHashMap<>();
    for (BoardType board : BoardType.values()) {
      String own = board == BoardType.ADC ? EACH_BOARD + " " + ADC_ONLY : EACH_BOARD;
      for (String name : own.split(" ", -1)) {
        pvs.put(board + ":" + name.replace("_RBV", ""), board + ":" + name);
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

  /** A comment stays one line and, for a spreadsheet, one cell. */
  private static void comment(StringBuilder text, String name, String value) {
    String safe = ByteText.toPrintable(ByteText.fromUnicode(value));
    text.append("# ").append(name).append(": ");
    text.append(safe.replace(",", "\\x2c").replace(";", "\\x3b")).append('\n');
  }
}
