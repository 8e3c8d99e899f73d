package mbfb.driver.bus;

import jnr.ffi.Memory;
import jnr.ffi.Pointer;
import jnr.ffi.Runtime;

/** The VME_GET_MASTER and VME_SET_MASTER requests on an open {@code vme_user} node. */
final class MasterWindow {
  private static final long GRANULARITY = 0x10000;
  private static final int VME_A32 = 0x4;
  private static final int VME_D32 = 0x4;
  private static final int VME_SCT = 0x1;
  private static final int VME_BLT = 0x2;
  private static final int VME_SUPER = 0x1000;
  private static final int VME_USER = 0x2000;
  private static final int VME_DATA = 0x8000;

  /** A Tsi148 reports one of these with every window, although they mean nothing outside 2eSST. */
  private static final int VME_2ESST_SPEEDS = 0x700;

  private static final int PACKED_BYTES = 32;
  private static final int UNPACKED_BYTES = 40;

  /** The members of {@code struct vme_master}, without the cycle bits that have no meaning here. */
  private record Setting(int enable, long address, long size, int space, int cycle, int width) {
    @Override
    public String toString() {
      return "enable %d, address 0x%08X, size 0x%X, aspace 0x%X, cycle 0x%X, dwidth 0x%X"
          .formatted(enable, address, size, space, cycle | VME_SCT, width);
    }
  }

  private final Posix posix;
  private final int fd;
  private final VmeUserBridge bridge;
  private final Setting wanted;
  private final Pointer struct = Memory.allocateDirect(Runtime.getSystemRuntime(), UNPACKED_BYTES);
  private int structBytes = PACKED_BYTES;

  MasterWindow(Posix posix, int fd, VmeUserBridge bridge, Window needed) {
    this.posix = posix;
    this.fd = fd;
    this.bridge = bridge;
    long start = needed.start() & -GRANULARITY;
    long end = (needed.end() + GRANULARITY - 1) & -GRANULARITY;
    Cycles cycles = bridge.cycles();
    int cycle =
        VME_DATA
            | (cycles.supervisor() ? VME_SUPER : VME_USER)
            | (cycles.blockTransfer() ? VME_BLT : 0);
    wanted = new Setting(1, start, end - start, VME_A32, cycle, VME_D32);
  }

  /** The ioctl number for a struct size. PowerPC has the two direction bits the other way round. */
  static long request(boolean set, int structBytes, String architecture) {
    long direction = set == architecture.startsWith("ppc") ? 0x8000_0000L : 0x4000_0000L;
    return direction | (long) structBytes << 16 | 0xAE00 | (set ? 4 : 3);
  }

  /** The VME address at position 0 of the node. */
  long start() {
    return wanted.address();
  }

  /** Sets the window and reads it back. The node must not be read or written before. */
  void set() throws BusException {
    get(); // finds the kernel's layout
    struct.setMemory(0, UNPACKED_BYTES, (byte) 0);
    int at = addressOffset();
    struct.putInt(0, wanted.enable());
    struct.putLongLong(at, wanted.address());
    struct.putLongLong(at + 8, wanted.size());
    struct.putInt(at + 16, wanted.space());
    struct.putInt(at + 20, wanted.cycle() | VME_SCT);
    struct.putInt(at + 24, wanted.width());
    if (!ioctl(true)) {
      int errno = posix.errno();
      String advice =
          errno == Posix.EPERM
              ? "another program has the node mapped, so choose another"
              : "if PCI address space is short, use neighbouring slots and sw3 = 4";
      throw new BusException(
          "cannot set the window of %s to %s: %s; %s"
              .formatted(
                  bridge.device(),
                  new Window(start(), start() + wanted.size()),
                  posix.describe(errno),
                  advice));
    }
    Setting found = get();
    if (!found.equals(wanted)) {
      throw new BusException(
          ("the window of %s reads back as [%s], not [%s]; a block mode once set stays until the"
                  + " driver is reloaded, so reload it or choose another node")
              .formatted(bridge.device(), found, wanted));
    }
  }

  /** Whether the window is still as set. Any process that opens the node can move it. */
  boolean isInPlace() throws BusException {
    return get().equals(wanted);
  }

  private Setting get() throws BusException {
    boolean done = ioctl(false);
    if (!done && posix.errno() == Posix.EINVAL) {
      // The size is part of the request's number, and older kernels do not pack the struct.
      structBytes = structBytes == PACKED_BYTES ? UNPACKED_BYTES : PACKED_BYTES;
      done = ioctl(false);
    }
    if (!done) {
      throw new BusException(
          "cannot read the window of %s: %s; it must be a vme_user master node, m0 to m3"
              .formatted(bridge.device(), posix.describe(posix.errno())));
    }
    int at = addressOffset();
    return new Setting(
        struct.getInt(0),
        struct.getLongLong(at),
        struct.getLongLong(at + 8),
        struct.getInt(at + 16),
        struct.getInt(at + 20) & ~(VME_SCT | VME_2ESST_SPEEDS),
        struct.getInt(at + 24));
  }

  private int addressOffset() {
    return structBytes == PACKED_BYTES ? 4 : 8;
  }

  private boolean ioctl(boolean set) {
    return posix
            .libc()
            .ioctl(fd, request(set, structBytes, System.getProperty("os.arch", "")), struct)
        == 0;
  }
}
