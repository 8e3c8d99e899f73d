/*
 * What the stand-ins for the bridges share: a crate, and controls for the tests.
 *
 * The crate is a file that holds the VME address space from a base address, big-endian. An access
 * outside it is a bus error. A test in the same process calls standin_attach; a test that starts
 * another process sets STANDIN_FILE and STANDIN_BASE.
 */
#define _GNU_SOURCE
#include <endian.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

static uint32_t *crate;
static uint64_t crate_base, crate_size;
static char violation[200];
static long *bus_error_from, *words_written;

/* Faults to inject and counts to inspect, by name. All start at 0. */
static struct {
  char name[32];
  long value;
} knobs[64];

static long *knob(const char *name) {
  int i = 0;
  while (knobs[i].name[0] && strcmp(knobs[i].name, name)) i++;
  if (!knobs[i].name[0]) snprintf(knobs[i].name, sizeof knobs[i].name, "%s", name);
  return &knobs[i].value;
}

void standin_set(const char *name, long value) { *knob(name) = value; }

long standin_get(const char *name) { return *knob(name); }

/* The first way in which the caller broke the bridge's rules, or "". */
const char *standin_violation(void) { return violation; }

static int violates(int broken, const char *rule) {
  if (broken && !violation[0]) {
    snprintf(violation, sizeof violation, "%s", rule);
    fprintf(stderr, "stand-in: %s\n", rule);
  }
  return broken;
}

static void forget_state(void);

void standin_attach(const char *path, long base) {
  if (crate) munmap(crate, crate_size);
  int fd = syscall(SYS_openat, AT_FDCWD, path, O_RDWR);
  crate_base = base;
  crate_size = lseek(fd, 0, SEEK_END);
  crate = mmap(NULL, crate_size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
  syscall(SYS_close, fd);
  if (crate == MAP_FAILED) abort();
  memset(knobs, 0, sizeof knobs);
  bus_error_from = knob("bus_error_from");
  words_written = knob("words_written");
  violation[0] = 0;
  forget_state();
}

static void attach_from_environment(void) {
  if (!crate) standin_attach(getenv("STANDIN_FILE"), strtol(getenv("STANDIN_BASE"), NULL, 0));
}

/* One D32 cycle on a host-order word. Returns 0 on a bus error, as from "bus_error_from" up. */
static int cycle(int writing, uint64_t address, uint32_t *word) {
  uint64_t failing = *bus_error_from;
  if (violates(address % 4 != 0, "unaligned D32 cycle")) return 0;
  if (address < crate_base || address >= crate_base + crate_size) return 0;
  if (failing && address >= failing) return 0;
  volatile uint32_t *cell = crate + (address - crate_base) / 4;
  if (writing) {
    ++*words_written;
    *cell = htobe32(*word);
  } else {
    *word = be32toh(*cell);
  }
  return 1;
}
