package mbfb.driver;

import java.util.Arrays;
import java.util.Optional;

/** The two kinds of board, which differ only in mezzanine and firmware. */
public enum BoardType {
  ADC(0xADC),
  DAC(0xDAC);

  private final int identity;

  BoardType(int identity) {
    this.identity = identity;
  }

  /** What this board's firmware shows in {@link Field#IDENTITY}. */
  public int identity() {
    return identity;
  }

  /** The kind of board that gives this word as its {@link Register#FIRMWARE}, if any does. */
  public static Optional<BoardType> identify(int firmwareWord) {
    int identity = Field.IDENTITY.extract(firmwareWord);
    return Arrays.stream(values()).filter(type -> type.identity == identity).findFirst();
  }
}
