package mbfb.driver.bus;

import java.nio.file.Path;
import java.util.List;
import jnr.ffi.LibraryLoader;
import jnr.ffi.Platform;
import jnr.ffi.Runtime;

/** The C library, with Linux's constants and failures put into words. */
record Posix(LibC libc) {
  static final int EPERM = 1;
  static final int ENOENT = 2;
  static final int EINTR = 4;
  static final int ENXIO = 6;
  static final int EACCES = 13;
  static final int ENODEV = 19;
  static final int EINVAL = 22;

  /** SCHED_FIFO with SCHED_RESET_ON_FORK, so that threads which the thread starts stay ordinary. */
  static final int SCHED_FIFO_NOT_INHERITED = 0x4000_0001;

  private static final int O_RDWR = 0x2;
  private static final int O_CLOEXEC = 0x80000;

  /** Makes a mapping of /dev/mem uncached. */
  private static final int O_SYNC = 0x101000;

  /** Binds the symbols that the process itself sees, so that preloaded libraries take effect. */
  static Posix system() throws BusException {
    if (Platform.getNativePlatform().getOS() != Platform.OS.LINUX) {
      throw new BusException("this bus type needs Linux");
    }
    try {
      LibraryLoader<LibC> loader = LibraryLoader.create(LibC.class).searchDefault();
      if (Runtime.getSystemRuntime().addressSize() == 4) {
        // jnr-ffi passes a 64-bit off_t on these systems too.
        List.of("mmap", "pread", "pwrite").forEach(name -> loader.map(name, name + "64"));
      }
      return new Posix(loader.failImmediately().load("c"));
    } catch (LinkageError e) {
      throw noNativeAccess(e);
    }
  }

  static BusException noNativeAccess(LinkageError cause) {
    return new BusException(
        "cannot call native code: if the temporary directory is mounted noexec, add"
            + " -Djffi.extract.dir=DIR to JAVA_TOOL_OPTIONS ("
            + firstLine(cause)
            + ")");
  }

  static String firstLine(Throwable failure) {
    return String.valueOf(failure.getMessage()).lines().findFirst().orElse("");
  }

  /**
   * Opens a device for reading and writing.
   *
   * @param ifMissing what to do about a device that does not exist
   */
  int open(Path device, String ifMissing) throws BusException {
    int fd = libc.open(device.toString(), O_RDWR | O_CLOEXEC | O_SYNC);
    if (fd >= 0) {
      return fd;
    }
    int errno = errno();
    String advice =
        switch (errno) {
          case ENOENT, ENODEV, ENXIO -> "; " + ifMissing;
          case EACCES, EPERM -> "; " + accessAdvice(device, System.getProperty("user.name"));
          default -> "";
        };
    throw new BusException("cannot open " + device + ": " + describe(errno) + advice);
  }

  /** Says how to get access to a device that the kernel has refused to open. */
  static String accessAdvice(Path device, String user) {
    if (device.normalize().equals(Path.of("/dev/mem"))) {
      return ("user %s needs the capability CAP_SYS_RAWIO, which no group gives, as well as read and"
              + " write access to the file: see docs/installation.md")
          .formatted(user);
    }
    return "give user %s read and write access, by its group or a udev rule".formatted(user);
  }

  /**
   * Returns the error of the last call. Call this straight after a call has failed, on the same
   * thread.
   */
  int errno() {
    return Runtime.getSystemRuntime().getLastError();
  }

  String describe(int errno) {
    return libc.strerror(errno);
  }
}
