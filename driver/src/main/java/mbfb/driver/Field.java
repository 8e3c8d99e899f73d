package mbfb.driver;

import static mbfb.driver.Field.Presence.ADC_ONLY;
import static mbfb.driver.Field.Presence.BOTH;
import static mbfb.driver.Field.Presence.DAC_ONLY;
import static mbfb.driver.Role.CALIBRATION;
import static mbfb.driver.Role.COMMAND;
import static mbfb.driver.Role.ROUTING;
import static mbfb.driver.Role.START;
import static mbfb.driver.Role.STATUS;
import static mbfb.driver.Role.TUNING;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;

/**
 * The register map. Each field states its register, its highest and lowest bit, the boards that
 * have it, its {@link Role}, and either its range or the labels of its values. This is their only
 * declaration: the boards, the simulator, the records and the reference pages all read it. The
 * order of the declarations has no meaning.
 */
public enum Field {
  FIFO_OVERFLOW(Register.STATUS, 27, 27, DAC_ONLY, STATUS, "OK", "Overflow"),
  FIFO_FULL(Register.STATUS, 26, 26, DAC_ONLY, STATUS, "Not full", "Full"),
  FIFO_HALF(Register.STATUS, 25, 25, DAC_ONLY, STATUS, "Below half", "Half full"),
  FIFO_EMPTY(Register.STATUS, 24, 24, DAC_ONLY, STATUS, "Not empty", "Empty"),
  DVALID(Register.STATUS, 21, 21, BOTH, STATUS, "No data", "Data valid"),
  STARTED(Register.STATUS, 16, 16, DAC_ONLY, STATUS, "Waiting", "Started"),
  CLOCK_LOCK(Register.STATUS, 0, 0, BOTH, STATUS, "Unlocked", "Locked"),

  RESET(Register.CONTROL, 31, 31, BOTH, COMMAND, "Idle", "Reset"),
  RUN_MODE(
      Register.CONTROL, 21, 20, BOTH, ROUTING, "Timer", "Software", "No start (2)", "No start (3)"),
  FPDP_RESET(Register.CONTROL, 12, 12, BOTH, ROUTING, "Released", "In reset"),
  COMMUTE(
      Register.CONTROL,
      5,
      4,
      BOTH,
      ROUTING,
      "Pass and record",
      "Pass only",
      "Play RAM",
      "Record only"),
  ACQ_ENABLE(Register.CONTROL, 0, 0, BOTH, START, "Disabled", "Enabled"),

  IDENTITY(Register.FIRMWARE, 27, 16, BOTH, STATUS),
  FIRMWARE(Register.FIRMWARE, 15, 0, BOTH, STATUS),
  STOP_ADDR(Register.STOP_ADDR, 19, 0, BOTH, STATUS),
  LAST_ADDR(Register.LAST_ADDR, 19, 0, BOTH, TUNING, 0, RamLayout.lastAddress(RamLayout.MAX_TURNS)),

  PHASE_FALL(Register.CLOCK_PHASE, 31, 24, ADC_ONLY, CALIBRATION),
  PHASE_RISE(Register.CLOCK_PHASE, 23, 16, ADC_ONLY, CALIBRATION),
  DELAY_TRIGGER(Register.DELAY_TRIGGER, 0, 0, ADC_ONLY, START, "Armed", "Triggered"),
  DELAY(Register.DELAY, 14, 0, ADC_ONLY, TUNING, 0, 16384),
  IIR_GAIN(Register.IIR_GAIN, 4, 0, ADC_ONLY, TUNING, 0, 24),
  FIR_GAIN(Register.FIR_GAIN, 4, 0, ADC_ONLY, TUNING, 0, 27),
  BUNCH_GAIN(Register.BUNCH_GAIN, 4, 0, ADC_ONLY, TUNING, 0, 27),
  BUNCH_SELECT(Register.BUNCH_SELECT, 8, 0, ADC_ONLY, TUNING, 0, Machine.BUNCHES - 1),

  FIR_C00(Register.FIR_C00, 15, 0, ADC_ONLY, TUNING, Short.MIN_VALUE, Short.MAX_VALUE),
  FIR_C01(Register.FIR_C01, 15, 0, ADC_ONLY, TUNING, Short.MIN_VALUE, Short.MAX_VALUE),
  FIR_C02(Register.FIR_C02, 15, 0, ADC_ONLY, TUNING, Short.MIN_VALUE, Short.MAX_VALUE),
  FIR_C03(Register.FIR_C03, 15, 0, ADC_ONLY, TUNING, Short.MIN_VALUE, Short.MAX_VALUE),
  FIR_C04(Register.FIR_C04, 15, 0, ADC_ONLY, TUNING, Short.MIN_VALUE, Short.MAX_VALUE),
  FIR_C05(Register.FIR_C05, 15, 0, ADC_ONLY, TUNING, Short.MIN_VALUE, Short.MAX_VALUE),
  FIR_C06(Register.FIR_C06, 15, 0, ADC_ONLY, TUNING, Short.MIN_VALUE, Short.MAX_VALUE),
  FIR_C07(Register.FIR_C07, 15, 0, ADC_ONLY, TUNING, Short.MIN_VALUE, Short.MAX_VALUE),
  FIR_C08(Register.FIR_C08, 15, 0, ADC_ONLY, TUNING, Short.MIN_VALUE, Short.MAX_VALUE),
  FIR_C09(Register.FIR_C09, 15, 0, ADC_ONLY, TUNING, Short.MIN_VALUE, Short.MAX_VALUE),
  FIR_C10(Register.FIR_C10, 15, 0, ADC_ONLY, TUNING, Short.MIN_VALUE, Short.MAX_VALUE),
  FIR_C11(Register.FIR_C11, 15, 0, ADC_ONLY, TUNING, Short.MIN_VALUE, Short.MAX_VALUE),
  FIR_C12(Register.FIR_C12, 15, 0, ADC_ONLY, TUNING, Short.MIN_VALUE, Short.MAX_VALUE),
  FIR_C13(Register.FIR_C13, 15, 0, ADC_ONLY, TUNING, Short.MIN_VALUE, Short.MAX_VALUE),
  FIR_C14(Register.FIR_C14, 15, 0, ADC_ONLY, TUNING, Short.MIN_VALUE, Short.MAX_VALUE),
  FIR_C15(Register.FIR_C15, 15, 0, ADC_ONLY, TUNING, Short.MIN_VALUE, Short.MAX_VALUE);

  /** The FIR's coefficients, in the order of their addresses. */
  public static final List<Field> TAPS =
      List.of(
          FIR_C00, FIR_C01, FIR_C02, FIR_C03, FIR_C04, FIR_C05, FIR_C06, FIR_C07, FIR_C08, FIR_C09,
          FIR_C10, FIR_C11, FIR_C12, FIR_C13, FIR_C14, FIR_C15);

  private static final List<Field> OF_ADC = declaredFor(BoardType.ADC);
  private static final List<Field> OF_DAC = declaredFor(BoardType.DAC);

  /** Which boards have a field. */
  enum Presence {
    ADC_ONLY,
    DAC_ONLY,
    BOTH
  }

  private final Register register;
  private final int highBit;
  private final int lowBit;
  private final Presence presence;
  private final Role role;
  private final int min;
  private final int max;

  @SuppressWarnings("ImmutableEnumChecker") // List.of is immutable
  private final List<String> labels;

  /** Declares an unsigned field in which every bit pattern is allowed. */
  Field(
      Register register, int highBit, int lowBit, Presence presence, Role role, String... labels) {
    this(
        register,
        highBit,
        lowBit,
        presence,
        role,
        0,
        (2 << (highBit - lowBit)) - 1,
        List.of(labels));
  }

  /** Declares a number with a range. A negative minimum means two's complement. */
  Field(
      Register register, int highBit, int lowBit, Presence presence, Role role, int min, int max) {
    this(register, highBit, lowBit, presence, role, min, max, List.of());
  }

  Field(
      Register register,
      int highBit,
      int lowBit,
      Presence presence,
      Role role,
      int min,
      int max,
      List<String> labels) {
    this.register = register;
    this.highBit = highBit;
    this.lowBit = lowBit;
    this.presence = presence;
    this.role = role;
    this.min = min;
    this.max = max;
    this.labels = labels;
  }

  /** Returns the fields that a board has, in address order and from the highest bit down. */
  public static List<Field> of(BoardType board) {
    return board == BoardType.ADC ? OF_ADC : OF_DAC;
  }

  /** Returns those of a board's fields that have one of the roles. */
  public static List<Field> withRole(BoardType board, Role... roles) {
    List<Role> wanted = List.of(roles);
    return of(board).stream().filter(field -> wanted.contains(field.role)).toList();
  }

  /** Returns those of a board's fields that hold what is written to them. */
  public static List<Field> settingsOf(BoardType board) {
    return of(board).stream().filter(Field::isSetting).toList();
  }

  public boolean isOn(BoardType board) {
    return presence == BOTH || presence == (board == BoardType.ADC ? ADC_ONLY : DAC_ONLY);
  }

  public Role role() {
    return role;
  }

  /** Whether the field holds what is written to it. {@link #RESET} does not: it clears itself. */
  public boolean isSetting() {
    return role.isSetting();
  }

  public Register register() {
    return register;
  }

  /** Returns the bits as the manual writes them: "21-20" or "12". */
  public String bits() {
    return highBit == lowBit ? Integer.toString(lowBit) : highBit + "-" + lowBit;
  }

  public int min() {
    return min;
  }

  public int max() {
    return max;
  }

  /** Returns the name of each value from 0 up, or nothing for a number. */
  public List<String> labels() {
    return labels;
  }

  public int mask() {
    return (-1 >>> (31 - highBit + lowBit)) << lowBit;
  }

  /** Returns this field's value in a word of its register. */
  public int extract(int word) {
    int atTop = word << (31 - highBit);
    int shift = 31 - highBit + lowBit;
    return isSigned() ? atTop >> shift : atTop >>> shift;
  }

  /** Returns the word with this field set to the value and all other bits kept. */
  public int insert(int word, int value) {
    return (word & ~mask()) | ((value << lowBit) & mask());
  }

  /** Returns the value if it is a whole number within the manual's range for this field. */
  public int check(double value) throws RefusedException {
    return RefusedException.checkWhole(name(), value, min, max);
  }

  /**
   * Returns the value if this field's bits can hold it. That allows more than {@link #check}: a
   * board may come out of reset with a value outside the manual's range, and it must be possible to
   * put that value back.
   */
  public int checkFits(double value) throws RefusedException {
    return extract(insert(0, (int) value)) == value ? (int) value : check(value);
  }

  boolean isSigned() {
    return min < 0;
  }

  private static List<Field> declaredFor(BoardType board) {
    return Arrays.stream(values())
        .filter(field -> field.isOn(board))
        .sorted(
            Comparator.comparingInt((Field field) -> field.register.offset())
                .thenComparingInt(field -> -field.highBit))
        .toList();
  }
}
