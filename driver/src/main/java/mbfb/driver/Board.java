package mbfb.driver;

import java.io.IOException;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import mbfb.driver.bus.VmeBus;

/**
 * One board on a bus. Every write is checked for range, preceded by a check of the board's identity
 * and read back. Not thread-safe: only the bus's owner calls it.
 */
public abstract sealed class Board permits AdcBoard, DacBoard {
  /** What many bridges return, with no error, when nothing acknowledges a read. */
  private static final int ALL_ONES = -1;

  private static final int RESET_WAIT_MILLIS = 200;

  private final BoardType type;
  private final VmeBus bus;
  private final BoardAddress address;

  Board(BoardType type, VmeBus bus, BoardAddress address) {
    this.type = type;
    this.bus = bus;
    this.address = address;
  }

  public static Board of(BoardType type, VmeBus bus, BoardAddress address) {
    return type == BoardType.ADC ? new AdcBoard(bus, address) : new DacBoard(bus, address);
  }

  public BoardType type() {
    return type;
  }

  public BoardAddress address() {
    return address;
  }

  /** Fails, naming the likely mistake, unless a board of this type answers at the address. */
  public void checkIdentity() throws IOException {
    int word = bus.read(addressOf(Register.FIRMWARE));
    Optional<BoardType> found = BoardType.identify(word);
    if (found.isPresent() && found.get() == type) {
      return;
    }
    if (word == ALL_ONES) {
      throw noAnswer();
    }
    String finding;
    if (found.isPresent()) {
      finding =
          "slot %d holds the %s: swapped slots, or wrong firmware"
              .formatted(address.slot(), found.get());
    } else if (BoardType.identify(Integer.reverseBytes(word)).isPresent()) {
      finding = "the bytes arrive reversed: change byte_order";
    } else {
      finding = "no %s firmware in slot %d: check slot and sw3".formatted(type, address.slot());
    }
    throw new BoardException(
        "wrong identity, %s (read 0x%08X at 0x%08X)"
            .formatted(finding, word, addressOf(Register.FIRMWARE)));
  }

  public int read(Field field) throws IOException {
    requireOnBoard(field);
    return field.extract(read(field.register()));
  }

  /** Reads a register. All ones count as no answer, except where they can be a tap of -1. */
  public int read(Register register) throws IOException {
    if (!register.isOn(type)) {
      throw new RefusedException("the " + type + " has no register " + register);
    }
    int word = bus.read(addressOf(register));
    if (word != ALL_ONES) {
      return word;
    }
    if (register.compareTo(Register.FIR_C00) < 0) {
      throw noAnswer();
    }
    checkIdentity();
    return bus.read(addressOf(register));
  }

  /** Reads every register, and makes sure that the board was there from first to last. */
  public Registers readAll() throws IOException {
    checkIdentity();
    int[] words = new int[Registers.index(Register.FIR_C15) + 1];
    for (Register register : Register.of(type)) {
      words[Registers.index(register)] = read(register);
    }
    checkIdentity();
    return new Registers(words);
  }

  public void write(Field field, int value) throws IOException {
    write(Map.of(field, value));
  }

  /**
   * Changes settings of one register in a single bus write, keeping its other bits. If they read
   * back differently, the word found before is written again.
   */
  public void write(Map<Field, Integer> settings) throws IOException {
    Field first = settings.keySet().iterator().next();
    Register register = first.register();
    for (var setting : settings.entrySet()) {
      Field field = setting.getKey();
      requireOnBoard(field);
      if (!field.isSetting()) {
        throw new RefusedException(field + " is not a setting");
      }
      if (field.register() != register) {
        throw new IllegalArgumentException(field + " is not in " + register);
      }
      field.check(setting.getValue());
    }
    checkIdentity();
    int before = read(register);
    if (register == Register.CONTROL) {
      before = Field.RESET.insert(before, 0);
    }
    int word = first.fillsRegister() ? 0 : before;
    for (var setting : settings.entrySet()) {
      word = setting.getKey().insert(word, setting.getValue());
    }
    bus.write(addressOf(register), word);
    int after = read(register);
    for (Field field : Field.of(type)) {
      if (field.register() == register
          && field.isSetting()
          && field.extract(after) != field.extract(word)) {
        checkIdentity();
        bus.write(addressOf(register), before);
        throw new BoardException(
            "%s read back %d after writing %d"
                .formatted(field, field.extract(after), field.extract(word)));
      }
    }
  }

  /** Stops the board and gives every register its default. */
  public void reset() throws IOException {
    checkIdentity();
    bus.write(addressOf(Register.CONTROL), Field.RESET.mask());
    // The manual does not promise that the bit reads as 0 afterwards, so the wait may run out.
    long deadline = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(RESET_WAIT_MILLIS);
    while (read(Field.RESET) != 0 && System.nanoTime() - deadline < 0) {
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(1));
    }
    if (read(Field.ACQ_ENABLE) != 0) {
      throw new BoardException("RESET had no effect: the board is still enabled");
    }
  }

  /** Reads {@code count} words from RAM address {@code start} into the same places of an image. */
  public void readRam(int[] image, int start, int count) throws IOException {
    bus.read(ramAddress(start, count), image, start, count);
    checkIdentity(); // all ones are valid samples, so only this shows that the board has gone
  }

  /** Reads a few words with no check of the board's identity, for a glance that has to be quick. */
  public int[] peekRam(int start, int count) throws IOException {
    int[] words = new int[count];
    bus.read(ramAddress(start, count), words, 0, count);
    return words;
  }

  /** Writes {@code count} words of an image, from {@code start}, to the same RAM addresses. */
  public void writeRam(int[] image, int start, int count) throws IOException {
    long target = ramAddress(start, count);
    checkIdentity();
    bus.write(target, image, start, count);
  }

  /** Refuses if the place of the RAM is not configured. */
  public void requireRam() throws RefusedException {
    if (address.ramOffset().isEmpty()) {
      throw new RefusedException("no ram_offset is configured for the " + type);
    }
  }

  private long ramAddress(int start, int count) throws RefusedException {
    requireRam();
    Objects.checkFromIndexSize(start, count, RamLayout.WORDS);
    return address.base() + address.ramOffset().getAsLong() + (long) start * Integer.BYTES;
  }

  private long addressOf(Register register) {
    return address.base() + register.offset();
  }

  private void requireOnBoard(Field field) throws RefusedException {
    if (!field.isOn(type)) {
      throw new RefusedException("the " + type + " has no field " + field);
    }
  }

  private BoardException noAnswer() {
    return new BoardException(
        "no answer from slot %d: 0x%08X reads all ones".formatted(address.slot(), address.base()));
  }
}
