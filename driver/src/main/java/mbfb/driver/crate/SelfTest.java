package mbfb.driver.crate;

import static mbfb.driver.BoardType.ADC;
import static mbfb.driver.BoardType.DAC;

import java.io.IOException;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import mbfb.driver.Board;
import mbfb.driver.BoardException;
import mbfb.driver.BoardPair;
import mbfb.driver.BoardRam;
import mbfb.driver.BoardType;
import mbfb.driver.Commute;
import mbfb.driver.Field;
import mbfb.driver.Pause;
import mbfb.driver.RamLayout;
import mbfb.driver.RefusedException;
import mbfb.driver.Registers;
import mbfb.driver.Role;
import mbfb.driver.RunMode;
import mbfb.driver.recovery.BoardLease;

/**
 * Tests the registers, both RAMs and the FPDP link, and then puts everything back. The DAC is
 * stopped or only records throughout, so no test data reaches the kicker. Only about one chunk of
 * RAM is overwritten at any time, so an abort loses nothing and ends the test quickly.
 */
public final class SelfTest {
  public static final String NAME = "the self-test";

  /** Long enough for a board to come to rest, also one that is simulated behind a mapped file. */
  private static final int SETTLE_MILLIS = 20;

  private static final int LINK_TURNS = 7;
  private static final int LINK_ROUNDS = 8;

  /** Multiplying by an odd number gives every address its own word, and moves all 32 bits. */
  private static final int SCRAMBLE = 0x9E3779B1;

  private final BoardPair boards;
  private final BoardLease lease;

  private SelfTest(Crate crate, BoardLease lease) {
    this.lease = lease;
    boards = crate.pair();
  }

  /**
   * Blocks until the test is over, and returns what has passed in words.
   *
   * @param progress is told each stage in words
   * @throws RefusedException if the loop is closed
   * @throws IOException with the first fault that it finds
   */
  public static String run(Crate crate, Consumer<String> progress) throws IOException {
    try (BoardLease lease = crate.lease(NAME)) {
      Registers adc = lease.found(ADC);
      if (adc.isSetToPass() && lease.found(DAC).isSetToPass() && !adc.isMuted()) {
        throw new RefusedException("the loop is closed: open it first");
      }
      SelfTest test = new SelfTest(crate, lease);
      test.stopBoards();
      progress.accept("testing the registers");
      test.testRegisters(ADC);
      test.testRegisters(DAC);

      boolean withRam = crate.board(ADC).ring().hasRam() && crate.board(DAC).ring().hasRam();
      if (withRam) {
        for (BoardType type : BoardType.values()) {
          progress.accept("testing the " + type + " RAM");
          test.testAddressLines(type);
          test.testCells(type);
        }
        progress.accept("testing the FPDP link");
        for (int round = 0; round < LINK_ROUNDS; round++) {
          test.testLink(round);
        }
      }
      progress.accept("restoring the settings");
      return withRam
          ? "registers, RAMs and link passed"
          : "registers passed; no ram_offset for more";
    }
  }

  private void stopBoards() throws IOException {
    Map<Field, Integer> quiet = Commute.RECORD.routing();
    lease.write(lease.found().stopped().with(ADC, quiet).with(DAC, quiet).withMuted(false));
    Pause.millis(SETTLE_MILLIS);
  }

  /** Each field gets its value back at once, so that no control word looks like a reset. */
  private void testRegisters(BoardType type) throws IOException {
    Board board = boards.board(type);
    for (Field field : Field.withRole(type, Role.TUNING, Role.ROUTING)) {
      lease.runWithoutRefresh(
          (adc, dac) -> {
            int before = board.read(field);
            try {
              for (int value :
                  new int[] {
                    field.min(), field.max(), field.extract(0x55555555), field.extract(0xAAAAAAAA)
                  }) {
                if (value <= field.max()) {
                  board.write(field, value);
                }
              }
              board.restore(Map.of(field, before));
            } catch (IOException e) {
              throw new BoardException(type + " " + e.getMessage(), e);
            }
          });
    }
  }

  /** A stuck or shorted address line makes two of the addresses 0, 1, 2, 4 and so on the same. */
  private void testAddressLines(BoardType type) throws IOException {
    int[] addresses =
        IntStream.iterate(
                0, address -> address < RamLayout.WORDS, address -> Math.max(1, 2 * address))
            .toArray();
    for (int address : addresses) {
      lease.saveRam(type, address, 1);
      boards.ram(type).write(address, pattern(address, 1, 0));
    }
    for (int address : addresses) {
      boards.ram(type).expect(address, pattern(address, 1, 0));
    }
    lease.restoreRam();
  }

  private void testCells(BoardType type) throws IOException {
    BoardRam ram = boards.ram(type);
    for (int start = 0; start < RamLayout.WORDS; ) {
      int count = Math.min(ram.chunkWords(), RamLayout.WORDS - start);
      lease.saveRam(type, start, count);
      ram.write(start, pattern(start, count, 0));
      ram.write(start, pattern(start, count, -1));
      lease.restoreRam();
      start += count;
    }
  }

  private void testLink(int round) throws IOException {
    int last = RamLayout.lastAddress(LINK_TURNS);
    int[] sent = pattern(round * (last + 1), last + 1, -(round % 2));
    lease.saveRam(ADC, 0, sent.length);
    lease.saveRam(DAC, 0, sent.length);
    boards.ram(ADC).write(0, sent);
    lease.run(
        (adc, dac) -> {
          start(dac, Commute.RECORD, last);
          start(adc, Commute.PLAY, last);
        });
    if (!WrapWatch.await(boards.dac(), lease, () -> boards.dac().write(Field.ACQ_ENABLE, 0))) {
      throw new BoardException("no data reaches the DAC: check the FPDP cable and the clock");
    }
    lease.runWithoutRefresh((adc, dac) -> adc.write(Field.ACQ_ENABLE, 0));
    Pause.millis(SETTLE_MILLIS);
    int[] received = boards.ram(DAC).read(0, sent.length);
    lease.restoreRam();

    // The boards start at different times, so the copy is rotated.
    int shift =
        IntStream.range(0, sent.length).filter(i -> sent[i] == received[0]).findFirst().orElse(0);
    for (int address = 0; address < sent.length; address++) {
      int expected = sent[(address + shift) % sent.length];
      if (received[address] != expected) {
        throw new BoardException(
            "FPDP link: DAC RAM word 0x%05X is 0x%08X, not 0x%08X"
                .formatted(address, received[address], expected));
      }
    }
  }

  private static void start(Board board, Commute commute, int last) throws IOException {
    board.write(
        Map.of(
            Field.LAST_ADDR,
            last,
            Field.COMMUTE,
            commute.bits(),
            Field.RUN_MODE,
            RunMode.SOFTWARE));
    board.write(Field.ACQ_ENABLE, 1);
  }

  private static int[] pattern(int start, int count, int invert) {
    return IntStream.range(start, start + count)
        .map(address -> (address * SCRAMBLE) ^ invert)
        .toArray();
  }
}
