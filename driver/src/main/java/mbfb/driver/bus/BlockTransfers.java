package mbfb.driver.bus;

/** A {@link VmeBus} that can change between single cycles and block transfers while it is open. */
public interface BlockTransfers {
  void useBlocks(boolean wanted);

  /** Whether blocks are in use. The bus turns them off by itself if a board refuses them. */
  boolean usesBlocks();
}
