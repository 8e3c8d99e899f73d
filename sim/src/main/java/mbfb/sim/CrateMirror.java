package mbfb.sim;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.util.ArrayList;
import java.util.List;
import mbfb.driver.BoardType;
import mbfb.driver.bus.Window;

/**
 * Keeps a free-running crate and its shared file in step. The crate takes the host's writes and
 * publishes its status before every turn, so a stop address that has moved proves that both are up
 * to date. The caller holds the crate's lock.
 */
final class CrateMirror {
  private final FileChannel file;
  private final List<RegisterMirror> registers = new ArrayList<>();
  private final List<RamMirror> rams = new ArrayList<>();
  private final List<UnusedSpace> unused = new ArrayList<>();

  /** {@code used} says that an earlier simulator may have left something in the file. */
  CrateMirror(SimCrate crate, FileChannel file, ByteBuffer window, boolean used)
      throws IOException {
    this.file = file;
    AddressMap addresses = crate.addresses();
    // The DAC comes first, so that it is enabled before the ADC's timer can start it.
    for (BoardType type : List.of(BoardType.DAC, BoardType.ADC)) {
      Window slot = addresses.address(type).decoded();
      ByteBuffer space =
          window.slice((int) (slot.start() - addresses.window().start()), (int) slot.size());
      UnusedSpace rest = new UnusedSpace(crate, type, space);
      if (used) {
        rest.clear(file);
      }
      unused.add(rest);
      rams.add(new RamMirror(crate.board(type), space, addresses.ramOffset()));
      registers.add(new RegisterMirror(crate.board(type), type, space));
    }
  }

  /** Takes the host's writes and publishes the status. It is cheap unless the host has written. */
  void beforeTurn() {
    if (look()) {
      takeAndPublish();
    } else {
      registers.forEach(RegisterMirror::publishStatus);
    }
  }

  /** Brings everything up to date, including what faults and settings have changed. */
  void exchange() {
    look();
    takeAndPublish();
  }

  List<StrayWrite> strayWrites() throws IOException {
    List<StrayWrite> writes = new ArrayList<>();
    for (UnusedSpace space : unused) {
      writes.addAll(space.strayWrites(file));
    }
    return writes;
  }

  /**
   * Returns whether the host has written a register. The ADC's trigger is read first, so that every
   * write that came before it is seen with it.
   */
  private boolean look() {
    boolean written = false;
    for (int i = registers.size() - 1; i >= 0; i--) {
      written |= registers.get(i).look();
    }
    return written;
  }

  private void takeAndPublish() {
    registers.forEach(RegisterMirror::takeWrites);
    rams.forEach(RamMirror::publish);
    registers.forEach(RegisterMirror::publish);
    unused.forEach(UnusedSpace::publish);
  }
}
