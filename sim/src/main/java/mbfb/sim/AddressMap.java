package mbfb.sim;

import java.util.OptionalLong;
import mbfb.driver.BoardAddress;
import mbfb.driver.BoardType;
import mbfb.driver.RamLayout;
import mbfb.driver.RefusedException;
import mbfb.driver.Register;
import mbfb.driver.bus.Window;

/**
 * What answers at each VME address of the simulated crate. The ADC is in slot 5 and the DAC in slot
 * 6, and both lay out their space alike.
 *
 * @param unused what a slot's space holds besides the registers and the RAM
 */
record AddressMap(int sw3, int ramOffset, Kind unused) {
  /** The registers' mirrors repeat after this many bytes. */
  static final int PAGE = 0x1000;

  static final AddressMap DEFAULT = new AddressMap(4, RamLayout.BYTES, Kind.BUS_ERROR);

  private static final int ADC_SLOT = 5;
  private static final int DAC_SLOT = 6;

  /** What answers an access. The first three are the values of {@link SimSetting#UNUSED_SPACE}. */
  enum Kind {
    BUS_ERROR,
    ZEROS,
    MIRROR,
    REGISTERS,
    RAM
  }

  /**
   * A run of words that are answered alike.
   *
   * @param offset where it starts among the registers or in the RAM, in bytes
   */
  record Region(BoardType board, Kind kind, int offset, int words) {
    boolean isStray() {
      return kind != Kind.REGISTERS && kind != Kind.RAM;
    }
  }

  static AddressMap of(SimSettings settings) throws RefusedException {
    int sw3 = settings.whole(SimSetting.SW3);
    int block = settings.whole(SimSetting.RAM_BLOCK);
    if (block >= blocks(sw3)) {
      throw new RefusedException(
          "RAM_BLOCK %d lies outside the slot's space, which ends with block %d at SW3 = %d"
              .formatted(block, blocks(sw3) - 1, sw3));
    }
    Kind unused = Kind.values()[settings.whole(SimSetting.UNUSED_SPACE)];
    return new AddressMap(sw3, block * RamLayout.BYTES, unused);
  }

  /** Returns how many blocks of 4 MiB a slot's space has. */
  static int blocks(int sw3) {
    return slotBytes(sw3) / RamLayout.BYTES;
  }

  BoardAddress address(BoardType board) {
    int slot = board == BoardType.ADC ? ADC_SLOT : DAC_SLOT;
    return new BoardAddress(slot, sw3, OptionalLong.of(ramOffset));
  }

  /** Returns the space of both slots. */
  Window window() {
    return address(BoardType.ADC).decoded().span(address(BoardType.DAC).decoded());
  }

  /** Returns the region that starts at an aligned address. */
  Region decode(long address) {
    long slot = address / slotBytes(sw3);
    int offset = (int) (address % slotBytes(sw3));
    BoardType board = slot == ADC_SLOT ? BoardType.ADC : BoardType.DAC;
    int inPage = offset % PAGE;
    int restOfPage = (PAGE - inPage) / Integer.BYTES;
    if (slot != ADC_SLOT && slot != DAC_SLOT) {
      return new Region(board, Kind.BUS_ERROR, 0, restOfPage);
    }
    int inRam = offset - ramOffset;
    if (inRam >= 0 && inRam < RamLayout.BYTES) {
      return new Region(board, Kind.RAM, inRam, (RamLayout.BYTES - inRam) / Integer.BYTES);
    }
    if (offset < Register.SPACE || (unused == Kind.MIRROR && inPage < Register.SPACE)) {
      Kind kind = offset < Register.SPACE ? Kind.REGISTERS : Kind.MIRROR;
      return new Region(board, kind, inPage, (Register.SPACE - inPage) / Integer.BYTES);
    }
    return new Region(board, unused == Kind.MIRROR ? Kind.ZEROS : unused, 0, restOfPage);
  }

  private static int slotBytes(int sw3) {
    return 1 << (27 - sw3);
  }
}
