package mbfb.driver;

import static mbfb.driver.Field.Access.COMMAND;
import static mbfb.driver.Field.Access.DAC_STATUS;
import static mbfb.driver.Field.Access.SETTING;
import static mbfb.driver.Field.Access.STATUS;

import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;

/**
 * The register map: each field's register, bits, range and labels. This is their only declaration;
 * the boards, the simulator, the records and the reference pages all read it.
 */
public enum Field {
  FIFO_OVERFLOW(Register.STATUS, 27, 27, DAC_STATUS, "OK", "Overflow"),
  FIFO_FULL(Register.STATUS, 26, 26, DAC_STATUS, "Not full", "Full"),
  FIFO_HALF(Register.STATUS, 25, 25, DAC_STATUS, "Below half", "Half full"),
  FIFO_EMPTY(Register.STATUS, 24, 24, DAC_STATUS, "Not empty", "Empty"),
  DVALID(Register.STATUS, 21, 21, STATUS, "No data", "Data valid"),
  STARTED(Register.STATUS, 16, 16, DAC_STATUS, "Waiting", "Started"),
  CLOCK_LOCK(Register.STATUS, 0, 0, STATUS, "Unlocked", "Locked"),

  RESET(Register.CONTROL, 31, 31, COMMAND, "Idle", "Reset"),
  RUN_MODE(Register.CONTROL, 21, 20, SETTING, "Timer", "Software", "No start (2)", "No start (3)"),
  FPDP_RESET(Register.CONTROL, 12, 12, SETTING, "Released", "In reset"),
  COMMUTE(
      Register.CONTROL, 5, 4, SETTING, "Pass and record", "Pass only", "Play RAM", "Record only"),
  ACQ_ENABLE(Register.CONTROL, 0, 0, SETTING, "Disabled", "Enabled"),

  IDENTITY(Register.FIRMWARE, 27, 16, STATUS),
  FIRMWARE(Register.FIRMWARE, 15, 0, STATUS),
  STOP_ADDR(Register.STOP_ADDR, 19, 0, STATUS),
  LAST_ADDR(Register.LAST_ADDR, 19, 0, 0, RamLayout.lastAddress(RamLayout.MAX_TURNS)),

  PHASE_FALL(Register.CLOCK_PHASE, 31, 24, SETTING),
  PHASE_RISE(Register.CLOCK_PHASE, 23, 16, SETTING),
  DELAY_TRIGGER(Register.DELAY_TRIGGER, 0, 0, SETTING, "Armed", "Triggered"),
  DELAY(Register.DELAY, 14, 0, 0, 16384),
  IIR_GAIN(Register.IIR_GAIN, 4, 0, 0, 24),
  FIR_GAIN(Register.FIR_GAIN, 4, 0, 0, 27),
  BUNCH_GAIN(Register.BUNCH_GAIN, 4, 0, 0, 27),
  BUNCH_SELECT(Register.BUNCH_SELECT, 8, 0, 0, Machine.BUNCHES - 1),
  FIR_C00(Register.FIR_C00),
  FIR_C01(Register.FIR_C01),
  FIR_C02(Register.FIR_C02),
  FIR_C03(Register.FIR_C03),
  FIR_C04(Register.FIR_C04),
  FIR_C05(Register.FIR_C05),
  FIR_C06(Register.FIR_C06),
  FIR_C07(Register.FIR_C07),
  FIR_C08(Register.FIR_C08),
  FIR_C09(Register.FIR_C09),
  FIR_C10(Register.FIR_C10),
  FIR_C11(Register.FIR_C11),
  FIR_C12(Register.FIR_C12),
  FIR_C13(Register.FIR_C13),
  FIR_C14(Register.FIR_C14),
  FIR_C15(Register.FIR_C15);

  /** The FIR coefficients. Tap 0 weighs the newest sample. */
  public static final List<Field> TAPS = List.copyOf(EnumSet.range(FIR_C00, FIR_C15));

  enum Access {
    STATUS,
    DAC_STATUS,
    SETTING,
    COMMAND
  }

  private final Register register;
  private final int highBit;
  private final int lowBit;
  private final Access access;
  private final int min;
  private final int max;

  @SuppressWarnings("ImmutableEnumChecker") // List.of is immutable
  private final List<String> labels;

  /** An unsigned field in which every bit pattern is allowed. */
  Field(Register register, int highBit, int lowBit, Access access, String... labels) {
    this(register, highBit, lowBit, access, 0, (2 << (highBit - lowBit)) - 1, List.of(labels));
  }

  /** A numeric setting. */
  Field(Register register, int highBit, int lowBit, int min, int max) {
    this(register, highBit, lowBit, SETTING, min, max, List.of());
  }

  /** A FIR tap. */
  Field(Register register) {
    this(register, 15, 0, Short.MIN_VALUE, Short.MAX_VALUE);
  }

  Field(
      Register register,
      int highBit,
      int lowBit,
      Access access,
      int min,
      int max,
      List<String> labels) {
    this.register = register;
    this.highBit = highBit;
    this.lowBit = lowBit;
    this.access = access;
    this.min = min;
    this.max = max;
    this.labels = labels;
  }

  /** The fields that a board has, in address order and from the highest bit down. */
  public static List<Field> of(BoardType board) {
    return Arrays.stream(values()).filter(field -> field.isOn(board)).toList();
  }

  public boolean isOn(BoardType board) {
    return register.isOn(board) && (access != DAC_STATUS || board == BoardType.DAC);
  }

  /** Whether the field holds what is written to it. {@link #RESET} does not: it clears itself. */
  public boolean isSetting() {
    return access == SETTING;
  }

  /** Whether it is a setting that does not start, stop or route a board, nor calibrate it. */
  public boolean isNumberSetting() {
    return isSetting() && labels().isEmpty() && register() != Register.CLOCK_PHASE;
  }

  public Register register() {
    return register;
  }

  /** The bits as the manual writes them: "21-20" or "12". */
  public String bits() {
    return highBit == lowBit ? Integer.toString(lowBit) : highBit + "-" + lowBit;
  }

  public int min() {
    return min;
  }

  public int max() {
    return max;
  }

  /** The name of each value from 0 up; empty for a number. */
  public List<String> labels() {
    return labels;
  }

  public int mask() {
    return (-1 >>> (31 - highBit + lowBit)) << lowBit;
  }

  /** This field's value in a word of its register. */
  public int extract(int word) {
    int atTop = word << (31 - highBit);
    int shift = 31 - highBit + lowBit;
    return min < 0 ? atTop >> shift : atTop >>> shift;
  }

  /** The word with this field set to the value and all other bits kept. */
  public int insert(int word, int value) {
    return (word & ~mask()) | ((value << lowBit) & mask());
  }

  /** Returns the value if it is a whole number within this field's range. */
  public int check(double value) throws RefusedException {
    return RefusedException.checkWhole(name(), value, min, max);
  }

  /** Whether the register is this one number, so that it has no other bits to keep. */
  boolean fillsRegister() {
    return lowBit == 0 && labels.isEmpty();
  }
}
