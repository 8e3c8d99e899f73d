package mbfb.sim;

import java.util.Arrays;
import java.util.EnumSet;
import java.util.Set;
import java.util.SplittableRandom;
import mbfb.driver.bus.Bridge;
import mbfb.driver.bus.BusException;
import mbfb.driver.bus.VmeBus;
import mbfb.driver.bus.Window;
import mbfb.sim.AddressMap.Kind;
import mbfb.sim.AddressMap.Region;

/**
 * The simulated crate's bridge and backplane. It decodes addresses, lets the time of each access
 * pass, and produces the faults that show on the bus.
 */
final class SimBridge implements Bridge {
  private final SimCrate crate;
  private final Set<BusFault> faults = EnumSet.noneOf(BusFault.class);

  /** Guarded by the crate's lock. */
  private final SplittableRandom garbage = new SplittableRandom(1);

  SimBridge(SimCrate crate) {
    this.crate = crate;
  }

  @Override
  public VmeBus open(Window window) {
    return new Bus(window);
  }

  @Override
  public String boardKey(long base) {
    return "sim %d 0x%08X".formatted(ProcessHandle.current().pid(), base);
  }

  @Override
  public long nanoTime() {
    return crate.nanoTime();
  }

  @Override
  public String toString() {
    return "the simulated crate";
  }

  synchronized void setFault(BusFault fault, boolean present) {
    if (present) {
      faults.add(fault);
    } else {
      faults.remove(fault);
    }
    notifyAll();
  }

  private synchronized void crossLink() throws BusException {
    try {
      while (faults.contains(BusFault.HANG)) {
        wait();
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new BusException("interrupted while the bus hung");
    }
    if (faults.contains(BusFault.LINK_LOST)) {
      throw new BusException("link lost: the bridge does not answer");
    }
  }

  /** Returns the simulated time that an access of this many words takes. */
  private double nanosFor(int words) {
    double cycle = crate.settings().get(SimSetting.CYCLE_TIME) * 1e3;
    double bytesPerNano = crate.settings().get(SimSetting.BLOCK_RATE) / 1e3;
    return bytesPerNano == 0 || words <= 1
        ? cycle
        : cycle + (words - 1.0) * Integer.BYTES / bytesPerNano;
  }

  /**
   * Carries out an access, and returns false if it ends in a bus error. It takes its time even if
   * it fails, and all its words move at the end of that time.
   */
  boolean access(boolean writing, long address, int[] words, int index, int count)
      throws BusException {
    crate.elapse(nanosFor(count));
    crossLink();
    crate.lock().lock();
    try {
      for (int done = 0; done < count; ) {
        long at = address + (long) done * Integer.BYTES;
        Region region = crate.addresses().decode(at);
        int length = Math.min(count - done, region.words());
        if (writing && region.isStray()) {
          crate.noteStrayWrite(at, words, index + done, length);
        }
        if (!transfer(writing, region, words, index + done, length)) {
          return false;
        }
        done += length;
      }
      return true;
    } finally {
      crate.lock().unlock();
    }
  }

  private boolean transfer(boolean writing, Region region, int[] words, int index, int count) {
    SimBoard board = crate.board(region.board());
    if (region.kind() == Kind.BUS_ERROR
        || board.has(BoardFault.BUS_ERROR)
        || board.has(BoardFault.PULLED)) {
      return false;
    }
    boolean silent = board.has(BoardFault.ALL_ONES) || board.has(BoardFault.POWER_OFF);
    if (silent || region.kind() == Kind.ZEROS) {
      if (!writing) {
        Arrays.fill(words, index, index + count, silent ? -1 : 0);
      }
      return true;
    }
    if (writing && board.has(BoardFault.READBACK)) {
      return true;
    }
    if (region.kind() == Kind.RAM) {
      return transferRam(writing, board, region.offset() / Integer.BYTES, words, index, count);
    }
    for (int i = 0; i < count; i++) {
      int offset = region.offset() + i * Integer.BYTES;
      if (writing) {
        board.write(offset, words[index + i]);
      } else {
        words[index + i] = board.read(offset);
      }
    }
    return true;
  }

  private boolean transferRam(
      boolean writing, SimBoard board, int first, int[] words, int index, int count) {
    RamAccess access = board.ramAccess();
    if (access == RamAccess.BUS_ERROR) {
      return false;
    }
    if (access == RamAccess.GARBAGE) {
      for (int i = 0; !writing && i < count; i++) {
        words[index + i] = garbage.nextInt();
      }
      return true;
    }
    if (access == RamAccess.LOSES_SAMPLES) {
      board.ram().loseCycles(count);
    }
    if (writing) {
      board.ram().words().put(first, words, index, count);
    } else {
      board.ram().words().get(first, words, index, count);
    }
    return true;
  }

  private final class Bus implements VmeBus {
    private final Window window;

    private boolean closed;

    Bus(Window window) {
      this.window = window;
    }

    @Override
    public void read(long address, int[] words, int offset, int count) throws BusException {
      complete(false, address, words, offset, count);
    }

    @Override
    public void write(long address, int[] words, int offset, int count) throws BusException {
      complete(true, address, words, offset, count);
    }

    @Override
    public long nanoTime() {
      return crate.nanoTime();
    }

    @Override
    public void idle(long nanos) {
      if (crate.settings().get(SimSetting.SPEED) == 0) {
        crate.elapse((double) nanos);
      } else {
        VmeBus.super.idle(nanos);
      }
    }

    @Override
    public void close() {
      closed = true;
    }

    private void complete(boolean writing, long address, int[] words, int offset, int count)
        throws BusException {
      if (closed) {
        throw BusException.closed();
      }
      window.checkAccess(address, count);
      if (!access(writing, address, words, offset, count)) {
        throw BusException.busError(writing, address);
      }
    }
  }
}
