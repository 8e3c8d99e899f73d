package mbfb.driver;

import java.util.Arrays;
import java.util.List;

/**
 * The 32-bit registers and their offsets from a board's base. {@link Field} gives their bits, and a
 * board has the registers in which it has a field.
 */
public enum Register {
  STATUS(0x000),
  CONTROL(0x010, UnusedBits.KEPT),
  FIRMWARE(0x020),
  STOP_ADDR(0x040),
  LAST_ADDR(0x110),
  CLOCK_PHASE(0x120, UnusedBits.KEPT),
  DELAY_TRIGGER(0x130, UnusedBits.KEPT),
  DELAY(0x140),
  IIR_GAIN(0x1A0),
  FIR_GAIN(0x1C0),
  BUNCH_GAIN(0x1D0),
  BUNCH_SELECT(0x1E0),
  FIR_C00(0x200),
  FIR_C01(0x210),
  FIR_C02(0x220),
  FIR_C03(0x230),
  FIR_C04(0x240),
  FIR_C05(0x250),
  FIR_C06(0x260),
  FIR_C07(0x270),
  FIR_C08(0x280),
  FIR_C09(0x290),
  FIR_C10(0x2A0),
  FIR_C11(0x2B0),
  FIR_C12(0x2C0),
  FIR_C13(0x2D0),
  FIR_C14(0x2E0),
  FIR_C15(0x2F0);

  /** The size in bytes of the block of registers at the start of a board's address space. */
  public static final int SPACE =
      Arrays.stream(values()).mapToInt(Register::offset).max().orElseThrow() + 0x10;

  /** What a write does with the bits that belong to no field. */
  enum UnusedBits {
    /** They are written as 0. A number that reads back sign-extended needs this. */
    ZERO,
    /** They are written as they were read, in case the firmware has bits that the manual omits. */
    KEPT
  }

  /** Initialised after both enums, since {@link Field} needs the registers first. */
  private static final class ByBoard {
    static final List<Register> ADC = list(BoardType.ADC);
    static final List<Register> DAC = list(BoardType.DAC);

    private static List<Register> list(BoardType board) {
      return Field.of(board).stream().map(Field::register).distinct().toList();
    }
  }

  private final int offset;
  private final UnusedBits unusedBits;

  Register(int offset) {
    this(offset, UnusedBits.ZERO);
  }

  Register(int offset, UnusedBits unusedBits) {
    this.offset = offset;
    this.unusedBits = unusedBits;
  }

  public int offset() {
    return offset;
  }

  /** Returns the registers that a board has, in address order. */
  public static List<Register> of(BoardType board) {
    return board == BoardType.ADC ? ByBoard.ADC : ByBoard.DAC;
  }

  public boolean isOn(BoardType board) {
    return of(board).contains(this);
  }

  /** Returns a board's fields in this register. */
  public List<Field> fields(BoardType board) {
    return Field.of(board).stream().filter(field -> field.register() == this).toList();
  }

  /** Returns the bits that a read-modify-write copies: all settings, and never a command. */
  int keptBits(BoardType board) {
    int kept = unusedBits == UnusedBits.KEPT ? -1 : 0;
    for (Field field : fields(board)) {
      kept = field.isSetting() ? kept | field.mask() : kept & ~field.mask();
    }
    return kept;
  }
}
