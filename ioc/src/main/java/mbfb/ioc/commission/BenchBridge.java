package mbfb.ioc.commission;

import java.util.Optional;
import mbfb.driver.bus.BlockTransfers;
import mbfb.driver.bus.Bridge;
import mbfb.driver.bus.BusException;
import mbfb.driver.bus.VmeBus;
import mbfb.driver.bus.Window;
import mbfb.driver.crate.CrateSetup;
import org.jspecify.annotations.Nullable;

/**
 * A crate's bridge as the experiments need it. Its window can cover both slots whole, and it starts
 * with single cycles if it can, because block transfers are among the things to be tried.
 */
final class BenchBridge implements Bridge {
  private final CrateSetup crate;
  private final boolean wholeSlots;
  private volatile @Nullable BlockTransfers blocks;

  BenchBridge(CrateSetup crate, boolean wholeSlots) {
    this.crate = crate;
    this.wholeSlots = wholeSlots;
  }

  /** Returns the switch for block transfers, if the opened bus has one. */
  Optional<BlockTransfers> blockTransfers() {
    return Optional.ofNullable(blocks);
  }

  @Override
  public VmeBus open(Window window) throws BusException {
    Window slots = crate.adc().address().decoded().span(crate.dac().address().decoded());
    VmeBus bus = crate.bridge().open(wholeSlots ? slots : window);
    if (bus instanceof BlockTransfers switchable) {
      switchable.useBlocks(false);
      blocks = switchable;
    }
    return bus;
  }

  @Override
  public String boardKey(long base) {
    return crate.bridge().boardKey(base);
  }

  @Override
  public long nanoTime() {
    return crate.bridge().nanoTime();
  }
}
