/*
 * A stand-in for CAENVMELib. Compile with -DBEFORE_3_3 for a release without Init2.
 *
 * Faults: init_code, io_code (a communication error also kills the handle), block_code, list_code,
 * bus_error_from, most_bytes (short blocks that succeed), silent_lists (errors only in the array).
 */
#include "standin.h"

enum { BUS_ERROR = -1, COMMUNICATION = -2, INVALID_PARAMETER = -4, ALREADY_OPEN = -6 };
enum { D32 = 0x04, V4718_ETH = 27, MAX_BLOCK = 256 * 1024, MAX_LIST = 1024 };

static int32_t handle = 100;
static int is_open, is_dead;
static char host[64];

static void forget_state(void) { is_open = is_dead = host[0] = 0; }

const char *standin_host(void) { return host; }

int CAENVME_SWRelease(char *version) {
  strcpy(version, "stand-in");
  return 0;
}

#ifndef BEFORE_3_3
int CAENVME_Init2(int board, const void *link, short node, int32_t *opened) {
  static const int bridges[] = {0, 1, 6, 9, 11, 17, 18, 19, 24, 25, 26, 27, 30, 32};
  int known = 0;
  attach_from_environment();
  for (size_t i = 0; i < sizeof bridges / sizeof *bridges; i++) known |= board == bridges[i];
  if (violates(!known || !link || !opened, "bad argument to Init2")) return INVALID_PARAMETER;
  if (*knob("init_code")) return *knob("init_code");
  if (violates(is_open, "Init2 without End")) return ALREADY_OPEN;
  *knob("board") = board;
  *knob("node") = node;
  if (board == V4718_ETH) {
    snprintf(host, sizeof host, "%s", (const char *)link);
  } else {
    *knob("link") = *(const uint32_t *)link;
  }
  ++*knob("inits");
  *knob("is_open") = is_open = 1;
  is_dead = 0;
  *opened = ++handle;
  return 0;
}
#endif

int CAENVME_End(int32_t given) {
  if (violates(!is_open || given != handle, "End of a handle that is not open")) return INVALID_PARAMETER;
  *knob("is_open") = is_open = 0;
  return 0;
}

static int check(int32_t given, int modifier, int width, int block) {
  int user = block ? 0x0B : 0x09, supervisor = block ? 0x0F : 0x0D;
  if (violates(!is_open || given != handle, "use of a handle that is not open") ||
      violates(modifier != user && modifier != supervisor, "wrong address modifier") ||
      violates(width != D32, "width is not D32")) {
    return INVALID_PARAMETER;
  }
  *knob(block ? "block_modifier" : "modifier") = modifier;
  is_dead |= *knob("io_code") == COMMUNICATION;
  return is_dead ? COMMUNICATION : *knob("io_code");
}

static int single(int writing, int32_t given, uint32_t address, void *word, int modifier, int width) {
  int code = check(given, modifier, width, 0);
  ++*knob("singles");
  return code ? code : cycle(writing, address, word) ? 0 : BUS_ERROR;
}

static int block(int writing, int32_t given, uint32_t address, uint32_t *words, int bytes,
                 int modifier, int width, int *done) {
  int code = check(given, modifier, width, 1);
  *done = 0;
  ++*knob("blocks");
  if (code || *knob("block_code")) return code ? code : *knob("block_code");
  if (violates(bytes <= 0 || bytes % 4 || bytes > MAX_BLOCK, "bad block size")) return INVALID_PARAMETER;
  if (bytes > *knob("largest_block")) *knob("largest_block") = bytes;
  if (*knob("most_bytes") && bytes > *knob("most_bytes")) bytes = *knob("most_bytes");
  for (; *done < bytes; *done += 4) {
    if (!cycle(writing, address + *done, words++)) return BUS_ERROR;
  }
  return 0;
}

static int list(int writing, int32_t given, const uint32_t *addresses, uint32_t *words, int cycles,
                const int *modifiers, const int *widths, int *errors) {
  int result = 0;
  ++*knob("lists");
  if (*knob("list_code")) return *knob("list_code");
  if (violates(cycles <= 0 || cycles > MAX_LIST, "bad list length")) return INVALID_PARAMETER;
  for (int i = 0; i < cycles; i++) {
    int code = check(given, modifiers[i], widths[i], 0);
    if (code) return code;
    errors[i] = cycle(writing, addresses[i], words + i) ? 0 : BUS_ERROR;
    if (errors[i] && !*knob("silent_lists")) result = BUS_ERROR;
  }
  return result;
}

int CAENVME_ReadCycle(int32_t given, uint32_t address, void *word, int modifier, int width) {
  return single(0, given, address, word, modifier, width);
}

int CAENVME_WriteCycle(int32_t given, uint32_t address, const void *word, int modifier, int width) {
  return single(1, given, address, (void *)word, modifier, width);
}

int CAENVME_BLTReadCycle(int32_t given, uint32_t address, void *words, int bytes, int modifier,
                         int width, int *done) {
  return block(0, given, address, words, bytes, modifier, width, done);
}

int CAENVME_BLTWriteCycle(int32_t given, uint32_t address, const void *words, int bytes,
                          int modifier, int width, int *done) {
  return block(1, given, address, (uint32_t *)words, bytes, modifier, width, done);
}

int CAENVME_MultiRead(int32_t given, const uint32_t *addresses, uint32_t *words, int cycles,
                      const int *modifiers, const int *widths, int *errors) {
  return list(0, given, addresses, words, cycles, modifiers, widths, errors);
}

int CAENVME_MultiWrite(int32_t given, const uint32_t *addresses, const uint32_t *words, int cycles,
                       const int *modifiers, const int *widths, int *errors) {
  return list(1, given, addresses, (uint32_t *)words, cycles, modifiers, widths, errors);
}
