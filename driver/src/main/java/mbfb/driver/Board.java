package mbfb.driver;

import java.io.IOException;
import java.util.EnumMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import mbfb.driver.bus.VmeBus;

/**
 * One board on a bus. Before each write it checks the board's identity, and afterwards it reads the
 * word back. A {@link RefusedException} means that nothing was written; after any other failure the
 * write may or may not have happened. A board is not thread-safe, so only the thread that owns the
 * bus may call it.
 */
public abstract sealed class Board permits AdcBoard, DacBoard {
  /** What many bridges return, with no error, when nothing acknowledges a read. */
  private static final int ALL_ONES = -1;

  private static final int RESET_WAIT_MILLIS = 200;

  private final BoardType type;
  private final VmeBus bus;
  private volatile BoardAddress address;
  private int interruptions;
  private long interruptedNanos;
  private final AtomicInteger renumberings = new AtomicInteger();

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

  /** Returns the crate's clock; see {@link VmeBus#nanoTime}. */
  public long nanoTime() {
    return bus.nanoTime();
  }

  /** Lets a moment pass; see {@link VmeBus#idle}. */
  public void idle(long nanos) {
    bus.idle(nanos);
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

  /** Reads a register. All ones count as no answer, unless they can be a signed field's -1. */
  public int read(Register register) throws IOException {
    if (!register.isOn(type)) {
      throw new RefusedException("the " + type + " has no register " + register);
    }
    int word = bus.read(addressOf(register));
    if (word != ALL_ONES) {
      return word;
    }
    if (register.fields(type).stream().noneMatch(Field::isSigned)) {
      throw noAnswer();
    }
    checkIdentity();
    return bus.read(addressOf(register));
  }

  /** Reads every register, and makes sure that the board was there from first to last. */
  public Registers readAll() throws IOException {
    checkIdentity();
    int[] words = new int[Register.SPACE / Integer.BYTES];
    for (Register register : Register.of(type)) {
      words[Registers.index(register)] = read(register);
    }
    checkIdentity();
    Registers reading = new Registers(words, false);
    if (!reading.isEnabled()
        || !reading.isSet(Field.CLOCK_LOCK)
        || !RamLayout.isWholeTurns(reading.get(Field.LAST_ADDR))) {
      noteRenumbering();
    }
    return reading;
  }

  /**
   * Returns what the board is set to, given a reading. Only a muted ADC differs from its reading.
   */
  public Registers settingsOf(Registers reading) {
    return reading;
  }

  public Registers readSettings() throws IOException {
    return settingsOf(readAll());
  }

  public void write(Field field, int value) throws IOException {
    write(Map.of(field, value));
  }

  /**
   * Changes settings, with one bus write for each register, in address order. The register's other
   * fields keep their values. If a word reads back differently, the old word is written again.
   *
   * @throws RefusedException if a value is outside the manual's range
   */
  public void write(Map<Field, Integer> settings) throws IOException {
    for (var setting : settings.entrySet()) {
      requireSetting(setting.getKey());
      setting.getKey().check(setting.getValue());
    }
    restore(settings);
  }

  /** Works like {@link #write(Map)}, but takes every value that a board can have held. */
  public void restore(Map<Field, Integer> settings) throws IOException {
    for (var setting : settings.entrySet()) {
      requireSetting(setting.getKey());
      setting.getKey().checkFits(setting.getValue());
    }
    for (Register register : Register.of(type)) {
      Map<Field, Integer> inRegister = new EnumMap<>(Field.class);
      inRegister.putAll(settings);
      inRegister.keySet().removeIf(field -> field.register() != register);
      if (!inRegister.isEmpty()) {
        modify(register, inRegister);
      }
    }
  }

  /** Makes the read-modify-write of one register. */
  void modify(Register register, Map<Field, Integer> settings) throws IOException {
    checkIdentity();
    int before = read(register) & register.keptBits(type);
    int word = before;
    for (var setting : settings.entrySet()) {
      word = setting.getKey().insert(word, setting.getValue());
    }
    send(register, before, word);
    int after = read(register);
    for (Field field : register.fields(type)) {
      if (field.isSetting() && field.extract(after) != field.extract(word)) {
        checkIdentity();
        send(register, word, before);
        throw wrongReadBack(field, field.extract(after), field.extract(word));
      }
    }
  }

  /** Makes the bus write itself, with no check. Every write to a register comes through here. */
  void send(Register register, int before, int word) throws IOException {
    if (register == Register.CONTROL || register == Register.LAST_ADDR) {
      noteInterruption();
    }
    if (register == Register.CONTROL && Field.ACQ_ENABLE.extract(word ^ before) != 0) {
      noteRenumbering();
    }
    bus.write(addressOf(register), word);
  }

  void noteRenumbering() {
    renumberings.incrementAndGet();
  }

  /**
   * Returns a count that rises whenever the bunches may have changed their places in the RAM, and
   * for as long as the board does not keep count of them. Any thread may call this.
   */
  public int renumberings() {
    return renumberings.get();
  }

  /** Notes that the board's recording may have paused or restarted, which leaves a seam in it. */
  public void noteInterruption() {
    interruptions++;
    interruptedNanos = bus.nanoTime();
  }

  /**
   * Returns the time, by the crate's clock, since the driver last may have interrupted the
   * recording. That is {@link Long#MAX_VALUE} if it never has.
   */
  public long nanosSinceInterruption() {
    return interruptions == 0 ? Long.MAX_VALUE : bus.nanoTime() - interruptedNanos;
  }

  /** Returns a count that changes whenever the driver may have interrupted the recording. */
  public int interruptions() {
    return interruptions;
  }

  /** Stops the board and gives every register its default. */
  public void reset() throws IOException {
    checkIdentity();
    send(Register.CONTROL, 0, Field.RESET.mask());
    // The manual does not promise that the bit reads as 0 afterwards, so the wait may run out.
    long deadline = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(RESET_WAIT_MILLIS);
    while (read(Field.RESET) != 0 && System.nanoTime() - deadline < 0) {
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(1));
    }
    if (read(Field.ACQ_ENABLE) != 0) {
      throw new BoardException("RESET had no effect: the board is still enabled");
    }
  }

  /** Reads {@code count} words from a RAM address into {@code words}, from index {@code offset}. */
  public void readRam(int start, int[] words, int offset, int count) throws IOException {
    bus.read(ramAddress(start, count), words, offset, count);
    checkIdentity(); // All ones are valid samples, so only this shows that the board has gone.
  }

  /** Reads a few words without checking the board's identity, for a caller that has to be quick. */
  public int[] peekRam(int start, int count) throws IOException {
    int[] words = new int[count];
    bus.read(ramAddress(start, count), words, 0, count);
    return words;
  }

  /** Writes {@code count} of the {@code words}, from index {@code offset}, to a RAM address. */
  public void writeRam(int start, int[] words, int offset, int count) throws IOException {
    long target = ramAddress(start, count);
    checkIdentity();
    bus.write(target, words, offset, count);
  }

  /** Takes the place at which a search has found the RAM. The bus must have been opened for it. */
  public void locateRam(long offset) {
    address = new BoardAddress(address.slot(), address.sw3(), OptionalLong.of(offset));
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

  private void requireSetting(Field field) throws RefusedException {
    requireOnBoard(field);
    if (!field.isSetting()) {
      throw new RefusedException(field + " is not a setting");
    }
  }

  static BoardException wrongReadBack(Field field, int read, int written) {
    return new BoardException("%s read back %d after writing %d".formatted(field, read, written));
  }

  private BoardException noAnswer() {
    return new BoardException(
        "no answer from slot %d: 0x%08X reads all ones".formatted(address.slot(), address.base()));
  }
}
