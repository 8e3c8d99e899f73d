package mbfb.driver.crate;

import static mbfb.driver.BoardType.ADC;
import static mbfb.driver.BoardType.DAC;

import java.io.IOException;
import java.util.Comparator;
import java.util.Map;
import java.util.Random;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import mbfb.driver.Board;
import mbfb.driver.BoardException;
import mbfb.driver.BoardPair;
import mbfb.driver.BoardRam;
import mbfb.driver.BoardType;
import mbfb.driver.Commute;
import mbfb.driver.Field;
import mbfb.driver.Firmware;
import mbfb.driver.Machine;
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
  private static final int FIR_TURNS = 280;
  private static final int STEADY_ROUNDS = 2;
  private static final int FREE_ROUNDS = 6;

  /** Multiplying by an odd number gives every address its own word, and moves all 32 bits. */
  private static final int SCRAMBLE = 0x9E3779B1;

  private final BoardPair boards;
  private final Crate crate;
  private final BoardLease lease;

  private SelfTest(Crate crate, BoardLease lease) {
    this.crate = crate;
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
        test.testLink();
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

  /**
   * The ADC's playback may pass through its FIR. So the first rounds set the FIR to saturate, and
   * send steady samples that come out unchanged either way. Only the others move every bit freely.
   */
  private void testLink() throws IOException {
    int[] taps = new int[Field.TAPS.size()];
    taps[0] = Short.MAX_VALUE;
    lease.runWithoutRefresh(
        (adc, dac) -> {
          adc.writeTaps(taps);
          adc.write(
              Map.of(
                  Field.FIR_GAIN, Field.FIR_GAIN.max(), Field.BUNCH_GAIN, Field.BUNCH_GAIN.max()));
        });
    Random random = new Random(1);
    byte[] levels = {Byte.MIN_VALUE, 0, Byte.MAX_VALUE};
    byte[] sent = new byte[LINK_TURNS * Machine.BUNCHES];
    for (int round = 0; round < STEADY_ROUNDS; round++) {
      for (int i = 0; i < sent.length; i++) {
        sent[i] =
            i < Machine.BUNCHES ? levels[random.nextInt(levels.length)] : sent[i - Machine.BUNCHES];
      }
      send(sent, "");
    }
    for (int round = 0; round < FREE_ROUNDS && !crate.firmware().adcPlaybackBeforeFir(); round++) {
      random.nextBytes(sent);
      send(
          sent,
          crate.firmware().commissioned() ? "" : "; unless the link is faulty, " + Firmware.ADVICE);
    }
  }

  /** Plays samples from the ADC's RAM, and fails unless the DAC records the same. */
  private void send(byte[] sent, String advice) throws IOException {
    int last = RamLayout.lastAddress(LINK_TURNS);
    lease.saveRam(ADC, 0, last + 1);
    lease.saveRam(DAC, 0, last + 1);
    boards.ram(ADC).write(0, crate.board(ADC).ring().format().encode(sent));
    lease.run(
        (adc, dac) -> {
          start(dac, Commute.RECORD, last);
          start(adc, Commute.PLAY, last);
        });
    // Each wait is at least one buffer long, and a FIR in the way needs 256 turns to fill.
    for (int turns = 0;
        turns < (crate.firmware().adcPlaybackBeforeFir() ? FIR_TURNS : 1);
        turns += LINK_TURNS) {
      if (!WrapWatch.await(boards.dac(), lease, () -> {})) {
        throw new BoardException("no data reaches the DAC: check the FPDP cable and the clock");
      }
    }
    lease.runWithoutRefresh(
        (adc, dac) -> {
          dac.write(Field.ACQ_ENABLE, 0);
          adc.write(Field.ACQ_ENABLE, 0);
        });
    Pause.millis(SETTLE_MILLIS);
    byte[] received = crate.board(DAC).ring().format().decode(boards.ram(DAC).read(0, last + 1));
    lease.restoreRam();

    // The boards start at different times, so the copy is rotated by the amount that fits best.
    int rotation =
        IntStream.range(0, sent.length)
            .boxed()
            .max(Comparator.comparingInt(shift -> firstDifference(sent, received, shift)))
            .orElseThrow();
    int wrong = firstDifference(sent, received, rotation);
    if (wrong < sent.length) {
      throw new BoardException(
          "FPDP link: DAC RAM word 0x%05X has the sample %d, not %d%s"
              .formatted(
                  wrong / RamLayout.SAMPLES_PER_WORD,
                  received[wrong],
                  sent[(wrong + rotation) % sent.length],
                  advice));
    }
  }

  private static int firstDifference(byte[] sent, byte[] received, int rotation) {
    int i = 0;
    while (i < sent.length && received[i] == sent[(i + rotation) % sent.length]) {
      i++;
    }
    return i;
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
