package mbfb.sim;

/** A word that was written to a VME address outside the boards' registers and RAMs. */
public record StrayWrite(long address, int word) {
  @Override
  public String toString() {
    return "0x%08X to 0x%08X".formatted(word, address);
  }
}
