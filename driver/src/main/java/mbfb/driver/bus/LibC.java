package mbfb.driver.bus;

import jnr.ffi.Pointer;
import jnr.ffi.annotations.Variadic;
import jnr.ffi.types.off_t;
import jnr.ffi.types.size_t;
import jnr.ffi.types.ssize_t;
import org.jspecify.annotations.Nullable;

/** The system calls that the back ends need. Public only because jnr-ffi implements it. */
public interface LibC {
  int open(String path, int flags);

  int close(int fd);

  @Variadic(fixedCount = 2)
  int ioctl(int fd, @size_t long request, Pointer argument);

  @ssize_t
  long pread(int fd, Pointer buffer, @size_t long bytes, @off_t long position);

  @ssize_t
  long pwrite(int fd, Pointer buffer, @size_t long bytes, @off_t long position);

  /**
   * Returns address -1 on failure. The pointers must stay pointers: on x86-64, jnr-ffi 2.2.19 loses
   * the last argument of a function that takes six plain numbers.
   */
  Pointer mmap(
      @Nullable Pointer hint,
      @size_t long bytes,
      int protection,
      int flags,
      int fd,
      @off_t long offset);

  int munmap(Pointer mapping, @size_t long bytes);

  int socket(int domain, int type, int protocol);

  int bind(int fd, byte[] address, int addressBytes);

  int sched_setscheduler(int thread, int policy, int[] priority);

  int getpagesize();

  String strerror(int errno);
}
