package mbfb.driver.bus;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;

/** Opens the CAEN back end on its stand-in. */
abstract class CaenContract extends StandInContract {
  static final int CHUNK_BYTES = 0x8000;

  abstract boolean usesBlocks();

  @Override
  VmeBus open(boolean reversed) throws Exception {
    attach("caen");
    return new CaenBridge(
            standIn.library().toString(),
            CaenBridge.Model.V1718,
            "0",
            0,
            new Cycles(false, usesBlocks()),
            reversed,
            CHUNK_BYTES)
        .open(WINDOW);
  }

  /** Copies part of the crate to another place through the bus, and checks the copy. */
  void assertCopies(int count) throws BusException {
    int[] words = fillCrate();
    int[] copy = new int[count];
    bus.read(BASE, copy, 0, count);
    bus.write(BASE + 0x100000, copy, 0, count);
    crate.asIntBuffer().get(0x40000, copy);
    assertThat(Arrays.mismatch(copy, words)).isEqualTo(count);
  }
}
