package mbfb.sim;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.Set;
import mbfb.driver.BoardType;
import mbfb.driver.Commute;
import mbfb.driver.Field;
import mbfb.driver.RamLayout;
import mbfb.driver.Register;
import mbfb.driver.RunMode;
import org.jspecify.annotations.Nullable;

/**
 * The firmware that both boards share: registers, reset, run modes and recording. The caller of any
 * method holds the crate's lock.
 */
abstract class SimBoard {
  private static final int FIRMWARE_VERSION = 0x0100;

  private final BoardType type;
  private final RingRam ram;
  private final int[] words = new int[Register.SPACE / Integer.BYTES];
  private final int[] writableBits = new int[words.length];
  private final Set<BoardFault> faults = EnumSet.noneOf(BoardFault.class);
  private boolean running;

  SimBoard(BoardType type, ByteBuffer space) {
    this.type = type;
    ram = new RingRam(space);
    for (Field field : Field.of(type)) {
      if (field.isSetting()) {
        writableBits[index(field.register())] |= field.mask();
      }
    }
  }

  /** The status bits, other than the clock lock. */
  abstract int status();

  /** Starts an acquisition, or starts it again. */
  void start() {
    running = true;
    ram.rewind();
  }

  void reset() {
    running = false;
    Arrays.fill(words, 0);
    set(Field.FPDP_RESET, 1);
    set(Field.LAST_ADDR, RamLayout.lastAddress(RamLayout.MAX_TURNS));
    ram.setLastAddress(get(Field.LAST_ADDR));
    ram.reset();
  }

  /** Reads the word at an offset among the registers; the gaps between them read as 0. */
  final int read(int offset) {
    if (offset == Register.STATUS.offset()) {
      return Field.CLOCK_LOCK.insert(status(), has(BoardFault.CLOCK_LOST) ? 0 : 1);
    }
    if (offset == Register.FIRMWARE.offset()) {
      BoardType other = type == BoardType.ADC ? BoardType.DAC : BoardType.ADC;
      return Field.IDENTITY.insert(
          FIRMWARE_VERSION, (has(BoardFault.WRONG_IDENTITY) ? other : type).identity());
    }
    return offset == Register.STOP_ADDR.offset()
        ? ram.stopAddress()
        : words[offset / Integer.BYTES];
  }

  void write(int offset, int word) {
    if (offset == Register.CONTROL.offset() && Field.RESET.extract(word) != 0) {
      reset();
      return;
    }
    words[offset / Integer.BYTES] = word & writableBits[offset / Integer.BYTES];
    ram.setLastAddress(get(Field.LAST_ADDR));
    if (!isSet(Field.ACQ_ENABLE)) {
      running = false;
    } else if (!running && get(Field.RUN_MODE) == RunMode.SOFTWARE) {
      start();
    }
  }

  final void setFault(BoardFault fault, boolean present) {
    if (!present) {
      faults.remove(fault);
    } else if (faults.add(fault) && (fault == BoardFault.PULLED || fault == BoardFault.POWER_OFF)) {
      reset();
      ram.erase();
    }
  }

  final boolean has(BoardFault fault) {
    return faults.contains(fault);
  }

  /** Whether the ADC's timer starts this board. */
  final boolean followsTimer() {
    return isSet(Field.ACQ_ENABLE) && get(Field.RUN_MODE) == RunMode.TIMER;
  }

  /**
   * Routes one turn as the commute mode asks. It returns what goes to the output, and records the
   * input if the mode does that.
   */
  final @Nullable Turn commute(@Nullable Turn toRecord, @Nullable Turn toPass) {
    Commute mode = commuteMode();
    Turn output = mode == Commute.PLAY ? ram.play() : mode.passes() ? toPass : null;
    ram.advance(mode.records() || has(BoardFault.RUNAWAY) ? toRecord : null);
    return output;
  }

  final Commute commuteMode() {
    return Commute.in(words[index(Register.CONTROL)]);
  }

  final boolean isRunning() {
    return running;
  }

  final RingRam ram() {
    return ram;
  }

  final int get(Field field) {
    return field.extract(words[index(field.register())]);
  }

  final boolean isSet(Field flag) {
    return get(flag) != 0;
  }

  final void set(Field field, int value) {
    int index = index(field.register());
    words[index] = field.insert(words[index], value);
  }

  static int bit(Field flag, boolean set) {
    return set ? flag.mask() : 0;
  }

  private static int index(Register register) {
    return register.offset() / Integer.BYTES;
  }
}
