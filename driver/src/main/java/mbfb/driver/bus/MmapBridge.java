package mbfb.driver.bus;

import java.io.IOException;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import jnr.ffi.Pointer;

/**
 * A crate seen through a memory mapping: a UIO device, a PCI resource, /dev/mem or a plain file.
 *
 * @param base the VME address at the start of the mapping
 * @param offset where the mapping starts in the file or the UIO map, in bytes
 * @param uioMap which of a UIO device's maps to use
 * @param order the order of a word's bytes in the mapping
 */
public record MmapBridge(Path device, long base, long offset, int uioMap, ByteOrder order)
    implements Bridge {
  private static final int PROT_READ_WRITE = 0x3;
  private static final int MAP_SHARED = 0x1;

  @Override
  public VmeBus open(Window window) throws BusException {
    return open(window, Path.of("/sys/class/uio"));
  }

  VmeBus open(Window window, Path uioClass) throws BusException {
    if (window.start() < base) {
      throw new BusException(
          "a board lies at 0x%08X, below the mapping's base 0x%08X"
              .formatted(window.start(), base));
    }
    if (device.toString().matches(".*/resource\\d+_wc")) {
      throw new BusException(device + " merges and reorders writes: use the file without _wc");
    }
    Posix posix = Posix.system();
    int fd =
        posix.open(
            device,
            "check the path, and that the bridge's driver is loaded or 'mbfb sim' has made it");
    try {
      // UIO takes the page number of the file offset as the number of the map. So a UIO map is
      // always mapped from its start, and the whole offset is skipped inside the mapping.
      long page = posix.libc().getpagesize();
      long wholePages = isUio(uioClass) ? 0 : offset - offset % page;
      long fileOffset = uioMap * page + wholePages;
      long lead = offset - wholePages + uioLead(uioClass);
      long length = lead + window.end() - base;
      requireFileSize(fileOffset + length);
      Pointer mapping =
          posix.libc().mmap(null, length, PROT_READ_WRITE, MAP_SHARED, fd, fileOffset);
      if (mapping.address() == -1 || mapping.address() == 0xFFFF_FFFFL) {
        throw new BusException(
            "cannot map 0x%X bytes of %s: %s; check that its window covers %s"
                .formatted(
                    length, device, posix.describe(posix.errno()), new Window(base, window.end())));
      }
      return new MmapBus(
          window,
          mapping.address() + lead + window.start() - base,
          order,
          () -> posix.libc().munmap(mapping, length));
    } finally {
      posix.libc().close(fd);
    }
  }

  @Override
  public String boardKey(long boardBase) {
    return "mmap %s %d 0x%X".formatted(realDevice(), uioMap, offset + boardBase - base);
  }

  @Override
  public String toString() {
    return "mmap of %s from 0x%08X, %s-endian"
        .formatted(device, base, order == ByteOrder.BIG_ENDIAN ? "big" : "little");
  }

  /** Refuses a plain file that is too short, since an access past its end would raise SIGBUS. */
  private void requireFileSize(long needed) throws BusException {
    long size = device.toFile().length();
    if (Files.isRegularFile(device) && size < needed) {
      throw new BusException(
          "%s has 0x%X bytes, but the boards reach to 0x%X: check base, slot, sw3 and ram_offset"
              .formatted(device, size, needed));
    }
  }

  /** A container may show a UIO device without its entry in sysfs, so its name counts too. */
  private boolean isUio(Path uioClass) {
    String name = String.valueOf(realDevice().getFileName());
    return uioMap != 0 || name.matches("uio\\d+") || Files.isDirectory(uioClass.resolve(name));
  }

  /** How far into its first page a UIO map starts; 0 for any other device. */
  private long uioLead(Path uioClass) throws BusException {
    Path file = uioClass.resolve(realDevice().getFileName() + "/maps/map" + uioMap + "/offset");
    try {
      return Files.exists(file) ? Long.decode(Files.readString(file).strip()) : 0;
    } catch (IOException | NumberFormatException e) {
      throw new BusException("cannot read " + file + ": " + e.getMessage());
    }
  }

  private Path realDevice() {
    try {
      return device.toRealPath();
    } catch (IOException missing) {
      return device.toAbsolutePath().normalize();
    }
  }
}
