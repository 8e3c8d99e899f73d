package mbfb.sim;

import java.nio.IntBuffer;
import java.util.Arrays;
import mbfb.driver.bus.Bridge;
import mbfb.driver.bus.BusException;
import mbfb.driver.bus.VmeBus;
import mbfb.driver.bus.Window;

/**
 * Wraps a real bridge to a crate's file, and runs the crate in step with its accesses. Every word
 * goes through the real back end and the file. The crate puts its answer there just before a read,
 * and takes the words from there just after a write. A bus error reads as all ones.
 */
final class LockStepBridge implements Bridge {
  private final Bridge real;
  private final SimCrate crate;
  private final Window mapped;
  private final IntBuffer file;

  LockStepBridge(Bridge real, SimCrate crate, IntBuffer file) {
    this.real = real;
    this.crate = crate;
    this.file = file;
    mapped = crate.addresses().window();
  }

  @Override
  public VmeBus open(Window window) throws BusException {
    if (!mapped.span(window).equals(mapped)) {
      throw new BusException("the simulator's file covers " + mapped + ", but not " + window);
    }
    return new Bus(real.open(window), window);
  }

  @Override
  public String boardKey(long base) {
    return real.boardKey(base);
  }

  @Override
  public long nanoTime() {
    return crate.nanoTime();
  }

  @Override
  public String toString() {
    return real.toString();
  }

  private final class Bus implements VmeBus {
    private final VmeBus bus;
    private final Window window;

    Bus(VmeBus bus, Window window) {
      this.bus = bus;
      this.window = window;
    }

    @Override
    public int read(long address) throws BusException {
      answer(address, 1);
      return bus.read(address);
    }

    @Override
    public void read(long address, int[] words, int offset, int count) throws BusException {
      answer(address, count);
      bus.read(address, words, offset, count);
    }

    @Override
    public void write(long address, int word) throws BusException {
      bus.write(address, word);
      take(address, 1);
    }

    @Override
    public void write(long address, int[] words, int offset, int count) throws BusException {
      bus.write(address, words, offset, count);
      take(address, count);
    }

    @Override
    public long nanoTime() {
      return crate.nanoTime();
    }

    @Override
    public void idle(long nanos) {
      crate.elapse((double) nanos);
    }

    @Override
    public void close() {
      bus.close();
    }

    private void answer(long address, int count) throws BusException {
      window.checkAccess(address, count);
      int[] words = new int[count];
      Arrays.fill(words, -1);
      crate.bridge().access(false, address, words, 0, count);
      file.put(index(address), words);
    }

    private void take(long address, int count) throws BusException {
      int[] words = new int[count];
      file.get(index(address), words);
      crate.bridge().access(true, address, words, 0, count);
    }

    private int index(long address) {
      return (int) (address - mapped.start()) / Integer.BYTES;
    }
  }
}
