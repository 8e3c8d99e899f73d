package mbfb.sim;

import java.util.Arrays;
import java.util.EnumSet;
import java.util.Set;
import mbfb.driver.BoardType;
import mbfb.driver.Commute;
import mbfb.driver.Field;
import mbfb.driver.Register;
import mbfb.driver.RunMode;
import org.jspecify.annotations.Nullable;

/**
 * The firmware that both boards share: registers, reset, run modes and recording. The caller of any
 * method holds the crate's lock.
 */
abstract class SimBoard {
  private static final int FIRMWARE_VERSION = 0x0100;

  /** The choices of {@link SimSetting#RESET_LAST_ADDR}. */
  private static final int[] RESET_LAST_ADDRESSES = {0xFFFEF, 0, 0xFFFFF};

  final SimSettings settings;
  private final BoardType type;
  private final RingRam ram;
  private final int[] words = new int[Register.SPACE / Integer.BYTES];
  private final int[] writableBits = new int[words.length];
  private final Set<BoardFault> faults = EnumSet.noneOf(BoardFault.class);
  private boolean running;

  SimBoard(BoardType type, SimSettings settings) {
    this.type = type;
    this.settings = settings;
    ram = new RingRam(type, settings);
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
    set(Field.LAST_ADDR, RESET_LAST_ADDRESSES[settings.whole(SimSetting.RESET_LAST_ADDR)]);
    ram.setLastAddress(get(Field.LAST_ADDR));
    ram.reset();
  }

  /** Reads the word at an offset among the registers; the gaps between them read as 0. */
  final int read(int offset) {
    if (offset == Register.STATUS.offset()) {
      return Field.CLOCK_LOCK.insert(
          status(), has(BoardFault.CLOCK_LOST) || has(BoardFault.NO_CLOCK) ? 0 : 1);
    }
    if (offset == Register.FIRMWARE.offset()) {
      BoardType other = type == BoardType.ADC ? BoardType.DAC : BoardType.ADC;
      return Field.IDENTITY.insert(
          FIRMWARE_VERSION, (has(BoardFault.WRONG_IDENTITY) ? other : type).identity());
    }
    if (offset == Register.STOP_ADDR.offset()) {
      return ram.stopAddress();
    }
    int word = words[offset / Integer.BYTES];
    boolean isTap = offset >= Register.FIR_C00.offset();
    return isTap && settings.isOn(SimSetting.SIGN_EXTENDED) ? (short) word : word;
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
    if (!usesRam()) {
      ram.idle();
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
    return !has(BoardFault.NO_CLOCK)
        && isSet(Field.ACQ_ENABLE)
        && get(Field.RUN_MODE) == RunMode.TIMER;
  }

  /** Returns the turn that the RAM plays, or null if the commute mode is another. */
  final @Nullable Turn played() {
    return commuteMode() == Commute.PLAY ? ram.play() : null;
  }

  /** Moves the RAM on by one turn, and records the input if the commute mode does that. */
  final void advance(@Nullable Turn input) {
    ram.advance(records() ? input : null);
  }

  final boolean records() {
    return commuteMode().records() || has(BoardFault.RUNAWAY);
  }

  /** Returns what an access to the RAM does now. */
  final RamAccess ramAccess() {
    return usesRam() ? RamAccess.whileBusy(settings) : RamAccess.WORKS;
  }

  private boolean usesRam() {
    return isRunning() && (records() || commuteMode() == Commute.PLAY);
  }

  final Commute commuteMode() {
    return Commute.in(words[index(Register.CONTROL)]);
  }

  final boolean isRunning() {
    return running && !has(BoardFault.NO_CLOCK);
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
