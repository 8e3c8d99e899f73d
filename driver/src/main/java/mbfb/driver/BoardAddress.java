package mbfb.driver;

import java.util.OptionalLong;
import mbfb.driver.bus.Window;

/**
 * Where a board lies in the A32 address space.
 *
 * @param slot the geographical address, or what SW2 sets in its place
 * @param sw3 the rotary switch that chooses how much address space each slot has
 * @param ramOffset where the RAM starts, in bytes from the base; the manual does not give it
 */
public record BoardAddress(int slot, int sw3, OptionalLong ramOffset) {
  public static final int MAX_SLOT = 21;
  public static final int MAX_SW3 = 6;

  /** Throws {@link IllegalArgumentException}, saying what to change, if the parts do not fit. */
  public BoardAddress {
    if (slot < 1 || slot > MAX_SLOT) {
      throw new IllegalArgumentException("slot " + slot + " is out of range 1.." + MAX_SLOT);
    }
    if (sw3 < 0 || sw3 > MAX_SW3) {
      throw new IllegalArgumentException("sw3 " + sw3 + " is out of range 0.." + MAX_SW3);
    }
    if (ramOffset.isPresent()) {
      checkRamFits(ramOffset.getAsLong(), sw3);
    }
  }

  public long base() {
    return slot * space(sw3);
  }

  /** All the addresses that the board decodes. */
  public Window decoded() {
    return new Window(base(), base() + space(sw3));
  }

  /** The addresses that the driver uses: from the registers to the end of the RAM. */
  public Window used() {
    long size = ramOffset.isPresent() ? ramOffset.getAsLong() + RamLayout.BYTES : Register.SPACE;
    return new Window(base(), base() + size);
  }

  private static long space(int sw3) {
    return 1L << (27 - sw3);
  }

  private static void checkRamFits(long offset, int sw3) {
    if (offset < Register.SPACE || offset % Integer.BYTES != 0) {
      throw new IllegalArgumentException(
          "ram_offset must be a multiple of 4 that lies past the registers, from 0x%X up"
              .formatted(Register.SPACE));
    }
    int fitting = sw3;
    while (fitting >= 0 && offset > space(fitting) - RamLayout.BYTES) {
      fitting--;
    }
    if (fitting != sw3) {
      throw new IllegalArgumentException(
          "SW3 = %d gives the slot %d MiB, too small for the 4 MiB RAM at ram_offset 0x%X: %s"
              .formatted(
                  sw3,
                  space(sw3) >> 20,
                  offset,
                  fitting < 0
                      ? "lower ram_offset"
                      : "set the switch and sw3 to " + fitting + " or less"));
    }
  }
}
