/*
 * A stand-in for a master node of Linux's vme_user driver on a Tsi148, for a little-endian host.
 * It answers for paths under /standin/ and hands every other call to the kernel, so it also works
 * with LD_PRELOAD.
 *
 * Faults: open_errno, set_errno, io_errno (EINTR strikes once), unpacked (the old struct), err_chk,
 * bus_error_from, most_bytes (short counts), sticky_block, move_window (once).
 */
#include "standin.h"

#include <errno.h>
#include <stdarg.h>
#include <sys/ioctl.h>

#define MASTER_MEMBERS \
  uint32_t enable;     \
  uint64_t vme_addr;   \
  uint64_t size;       \
  uint32_t aspace;     \
  uint32_t cycle;      \
  uint32_t dwidth;

struct __attribute__((packed)) packed_master {
  MASTER_MEMBERS
};
struct unpacked_master {
  MASTER_MEMBERS
};

#define COPY_MASTER(to, from)                                                           \
  ((to)->enable = (from)->enable, (to)->vme_addr = (from)->vme_addr,                    \
   (to)->size = (from)->size, (to)->aspace = (from)->aspace, (to)->cycle = (from)->cycle, \
   (to)->dwidth = (from)->dwidth)

enum { A32 = 0x4, D32 = 0x4, SCT = 0x1, BLT = 0x2, SUPER = 0x1000, USER = 0x2000, DATA = 0x8000 };
enum { SST160 = 0x100, MAX_CALL = 131072, GRANULARITY = 0x10000 };

static struct unpacked_master window;
static int window_usable;
static int node = -1;

static void forget_state(void) {
  memset(&window, 0, sizeof window);
  window_usable = 0;
  node = -1;
}

static int fail(int error) {
  errno = error;
  return -1;
}

int open(const char *path, int flags, ...) {
  if (strncmp(path, "/standin/", 9)) {
    va_list arguments;
    va_start(arguments, flags);
    int mode = va_arg(arguments, int);
    va_end(arguments);
    return syscall(SYS_openat, AT_FDCWD, path, flags, mode);
  }
  attach_from_environment();
  if (*knob("open_errno")) return fail(*knob("open_errno"));
  violates((flags & O_ACCMODE) != O_RDWR, "node not opened for reading and writing");
  ++*knob("open_nodes");
  return node = syscall(SYS_openat, AT_FDCWD, "/dev/null", O_RDWR);
}

int close(int fd) {
  if (fd >= 0 && fd == node) {
    node = -1;
    --*knob("open_nodes");
  }
  return syscall(SYS_close, fd);
}

static int set_master(struct unpacked_master wanted) {
  uint32_t modifiers = wanted.cycle & ~(SCT | BLT);
  window_usable = 0;
  if (*knob("set_errno")) return fail(*knob("set_errno"));
  if (wanted.vme_addr % GRANULARITY || wanted.size % GRANULARITY || !wanted.size) return fail(EINVAL);
  if (wanted.vme_addr + wanted.size > 1ULL << 32) return fail(EFAULT);
  violates(wanted.enable != 1 || wanted.aspace != A32 || wanted.dwidth != D32, "window is not A32 D32");
  violates(modifiers != (USER | DATA) && modifiers != (SUPER | DATA), "bad cycle");
  window = wanted;
  if (*knob("sticky_block")) window.cycle |= BLT;
  window_usable = 1;
  *knob("window_address") = window.vme_addr;
  *knob("window_size") = window.size;
  *knob("window_cycle") = wanted.cycle;
  /* The chip has one transfer mode, and always some 2eSST speed. */
  window.cycle = (window.cycle & BLT ? window.cycle & ~SCT : window.cycle) | SST160;
  return 0;
}

int ioctl(int fd, unsigned long request, ...) {
  va_list arguments;
  va_start(arguments, request);
  void *argument = va_arg(arguments, void *);
  va_end(arguments);
  if (fd < 0 || fd != node) return syscall(SYS_ioctl, fd, request, argument);

  if (*knob("move_window")) {
    *knob("move_window") = 0;
    window.vme_addr += 0x800000;
  }
  struct unpacked_master wanted;
  int old = *knob("unpacked");
  if (!old && request == _IOR(0xAE, 3, struct packed_master)) {
    COPY_MASTER((struct packed_master *)argument, &window);
  } else if (old && request == _IOR(0xAE, 3, struct unpacked_master)) {
    COPY_MASTER((struct unpacked_master *)argument, &window);
  } else if (!old && request == _IOW(0xAE, 4, struct packed_master)) {
    COPY_MASTER(&wanted, (struct packed_master *)argument);
    return set_master(wanted);
  } else if (old && request == _IOW(0xAE, 4, struct unpacked_master)) {
    return set_master(*(struct unpacked_master *)argument);
  } else {
    return fail(EINVAL);
  }
  return 0;
}

static ssize_t transfer(int writing, char *buffer, size_t bytes, off_t position) {
  int error = *knob("io_errno");
  if (error == EINTR) *knob("io_errno") = 0;
  if (error) return fail(error);
  if (violates(!window_usable, "I/O before the window is set")) return fail(EIO);
  if (violates(position % 4 || bytes % 4, "I/O that makes 8- or 16-bit accesses")) return fail(EIO);
  if ((long)bytes > *knob("largest_call")) *knob("largest_call") = bytes;
  if ((uint64_t)position >= window.size) return 0;
  if (bytes > window.size - position) bytes = window.size - position;
  if (bytes > MAX_CALL) bytes = MAX_CALL;
  if (*knob("most_bytes") && (long)bytes > *knob("most_bytes")) bytes = *knob("most_bytes");

  for (size_t done = 0; done < bytes; done += 4) {
    uint32_t raw, word = 0xFFFFFFFF;
    if (writing) {
      memcpy(&raw, buffer + done, 4);
      word = be32toh(raw);
    }
    if (!cycle(writing, window.vme_addr + position + done, &word) && *knob("err_chk")) return done;
    raw = htobe32(word);
    if (!writing) memcpy(buffer + done, &raw, 4);
  }
  return bytes;
}

ssize_t pread(int fd, void *buffer, size_t bytes, off_t position) {
  if (fd < 0 || fd != node) return syscall(SYS_pread64, fd, buffer, bytes, position);
  return transfer(0, buffer, bytes, position);
}

ssize_t pwrite(int fd, const void *buffer, size_t bytes, off_t position) {
  if (fd < 0 || fd != node) return syscall(SYS_pwrite64, fd, buffer, bytes, position);
  return transfer(1, (char *)buffer, bytes, position);
}
