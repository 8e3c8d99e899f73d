package mbfb.driver.bus;

/**
 * The kind of A32 bus cycle to use, which the boards' manual leaves open.
 *
 * @param supervisor supervisor rather than user address modifiers
 * @param blockTransfer 32-bit block transfers (BLT) rather than single cycles
 */
public record Cycles(boolean supervisor, boolean blockTransfer) {
  /** The address modifier of a single data cycle. */
  int dataModifier() {
    return supervisor ? 0x0D : 0x09;
  }

  int blockModifier() {
    return supervisor ? 0x0F : 0x0B;
  }

  @Override
  public String toString() {
    return blockTransfer
        ? "AM 0x%02X, blocks with AM 0x%02X".formatted(dataModifier(), blockModifier())
        : "AM 0x%02X, single cycles".formatted(dataModifier());
  }
}
