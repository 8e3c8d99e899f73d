package mbfb.ioc.export;

import java.time.Instant;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import mbfb.db.value.ByteText;
import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
import mbfb.db.value.EpicsTime;
import mbfb.db.value.Reading;
import mbfb.db.value.Severity;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import mbfb.driver.BoardType;
import mbfb.driver.Field;
import mbfb.driver.Machine;

/** One board's ring buffer, with its time and the settings; docs/files.md has the members. */
public final class CaptureFile {
  public static final String FORMAT = "mbfb-capture";
  public static final int VERSION = 1;

  /**
   * A capture changes these fields while it has the RAM frozen. Their read-backs show that, also
   * for another client's capture, so the file takes their setpoints.
   */
  private static final Set<Field> CHANGED_BY_CAPTURES = Set.of(Field.COMMUTE, Field.FPDP_RESET);

  private static final List<String> REALS =
      List.of("BEAM:RF", "BEAM:FS_MIN", "BEAM:FS_MAX", "BEAM:CALIBRATION", "FIR:LOOP_FREQ");
  private static final String LONG_TEXT = ".VAL$";

  private final DataFile content = new DataFile(FORMAT, VERSION);
  private final int turns;

  /**
   * Makes a file of a reading of {@code RING:DATA}.
   *
   * @param settings readings under the names of {@link #settingPvs}; any may be missing or INVALID
   */
  public CaptureFile(String prefix, BoardType board, Reading ring, Map<String, Reading> settings)
      throws ValueException {
    Instant time = EpicsTime.toInstant(ring.time());
    byte[] samples = new byte[ring.value().length()];
    elements(ring.value(), DataType.CHAR).bytes().get(samples);
    turns = samples.length / Machine.BUNCHES;
    content.text("prefix", prefix).text("board", board.name()).text("time", time.toString());
    for (Map.Entry<String, String> setting : settingPvs().entrySet()) {
      Reading reading = settings.get(setting.getKey());
      if (reading != null && reading.severity() < Severity.INVALID.code()) {
        add(setting.getKey(), setting.getValue().endsWith(LONG_TEXT), reading.value());
      }
    }
    content.integer("turns", turns);
    content.add("samples", new Member(Member.Type.INT8, samples, turns, Machine.BUNCHES));
  }

  /**
   * Returns the name of each setting in a file, with the PV to read it from. Neither has the
   * prefix. They are every setting of the register map, and what an analysis needs to know.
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
    REALS.forEach(name -> pvs.put(name, name + "_RBV"));
    pvs.put("BEAM:EXCLUDE", "BEAM:EXCLUDE" + LONG_TEXT);
    pvs.put("adc_ram", "FB:ADC_RAM" + LONG_TEXT);
    pvs.put("iir_shift", "FB:IIR_SHIFT");
    return pvs;
  }

  public int turns() {
    return turns;
  }

  public DataFile content() {
    return content;
  }

  private void add(String name, boolean isText, Value value) throws ValueException {
    if (isText) {
      content.text(name, ByteText.toUnicode(elements(value, DataType.CHAR).characters()));
      return;
    }
    double[] numbers = elements(value, DataType.DOUBLE).toDoubles();
    if (numbers.length != 1) {
      content.array(name, Arrays.stream(numbers).mapToInt(number -> (int) number).toArray());
    } else if (REALS.contains(name)) {
      content.real(name, numbers[0]);
    } else {
      content.integer(name, (long) numbers[0]);
    }
  }

  private static Elements elements(Value value, DataType type) throws ValueException {
    return value.toElements(type, Integer.MAX_VALUE, 0);
  }
}
