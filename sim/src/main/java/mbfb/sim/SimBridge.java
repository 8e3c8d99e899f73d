package mbfb.sim;

import java.util.Arrays;
import java.util.EnumSet;
import java.util.Set;
import mbfb.driver.BoardType;
import mbfb.driver.Register;
import mbfb.driver.bus.Bridge;
import mbfb.driver.bus.BusException;
import mbfb.driver.bus.VmeBus;
import mbfb.driver.bus.Window;

/**
 * The simulated crate's bridge and backplane. It decodes addresses, lets the time of each access
 * pass, and produces the faults that show on the bus.
 */
final class SimBridge implements Bridge {
  private final SimCrate crate;
  private final Set<BusFault> faults = EnumSet.noneOf(BusFault.class);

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

  /** An access takes its time even if it fails, and all its words move at the end of that time. */
  private void access(boolean writing, long address, int[] words, int index, int count)
      throws BusException {
    crate.elapse(nanosFor(count));
    crossLink();
    BoardType type = address < SimCrate.DAC.base() ? BoardType.ADC : BoardType.DAC;
    long offset = address - SimCrate.address(type).base();
    long end = offset + (long) count * Integer.BYTES;
    boolean registers = offset >= 0 && end <= Register.SPACE;
    boolean ram = offset >= SimCrate.RAM_OFFSET && end <= SimCrate.address(type).used().size();
    SimBoard board = crate.board(type);
    crate.lock().lock();
    try {
      if (!(registers || ram) || board.has(BoardFault.BUS_ERROR) || board.has(BoardFault.PULLED)) {
        throw BusException.busError(writing, address);
      }
      boolean silent = board.has(BoardFault.ALL_ONES) || board.has(BoardFault.POWER_OFF);
      if (!writing && silent) {
        Arrays.fill(words, index, index + count, -1);
      } else if (!writing) {
        read(board, (int) offset, words, index, count);
      } else if (!silent && !board.has(BoardFault.READBACK)) {
        write(board, (int) offset, words, index, count);
      }
    } finally {
      crate.lock().unlock();
    }
  }

  private static void read(SimBoard board, int offset, int[] words, int index, int count) {
    if (offset >= SimCrate.RAM_OFFSET) {
      board.ram().words().get((offset - SimCrate.RAM_OFFSET) / Integer.BYTES, words, index, count);
      return;
    }
    for (int i = 0; i < count; i++) {
      words[index + i] = board.read(offset + i * Integer.BYTES);
    }
  }

  private static void write(SimBoard board, int offset, int[] words, int index, int count) {
    if (offset >= SimCrate.RAM_OFFSET) {
      board.ram().words().put((offset - SimCrate.RAM_OFFSET) / Integer.BYTES, words, index, count);
      return;
    }
    for (int i = 0; i < count; i++) {
      board.write(offset + i * Integer.BYTES, words[index + i]);
    }
  }

  private final class Bus implements VmeBus {
    private final Window window;

    private boolean closed;

    Bus(Window window) {
      this.window = window;
    }

    @Override
    public void read(long address, int[] words, int offset, int count) throws BusException {
      check(address, count);
      access(false, address, words, offset, count);
    }

    @Override
    public void write(long address, int[] words, int offset, int count) throws BusException {
      check(address, count);
      access(true, address, words, offset, count);
    }

    @Override
    public long nanoTime() {
      return crate.nanoTime();
    }

    @Override
    public void close() {
      closed = true;
    }

    private void check(long address, int count) throws BusException {
      if (closed) {
        throw BusException.closed();
      }
      window.checkAccess(address, count);
    }
  }
}
