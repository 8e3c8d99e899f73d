package mbfb.driver;

import java.util.Arrays;
import java.util.List;

/** The 32-bit registers and their offsets from a board's base. {@link Field} gives their bits. */
public enum Register {
  STATUS(0x000),
  CONTROL(0x010),
  FIRMWARE(0x020),
  STOP_ADDR(0x040),
  LAST_ADDR(0x110),
  CLOCK_PHASE(0x120),
  DELAY_TRIGGER(0x130),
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

  /** The bytes at the start of a board's address space that the registers lie in. */
  public static final int SPACE = 0x300;

  private static final List<Register> OF_ADC = declaredFor(BoardType.ADC);
  private static final List<Register> OF_DAC = declaredFor(BoardType.DAC);

  private final int offset;

  Register(int offset) {
    this.offset = offset;
  }

  public int offset() {
    return offset;
  }

  /** The registers that a board has, in address order. */
  public static List<Register> of(BoardType board) {
    return board == BoardType.ADC ? OF_ADC : OF_DAC;
  }

  /** The DAC has the registers up to {@link #LAST_ADDR}; the ADC has them all. */
  public boolean isOn(BoardType board) {
    return board == BoardType.ADC || compareTo(LAST_ADDR) <= 0;
  }

  private static List<Register> declaredFor(BoardType board) {
    return Arrays.stream(values()).filter(register -> register.isOn(board)).toList();
  }
}
