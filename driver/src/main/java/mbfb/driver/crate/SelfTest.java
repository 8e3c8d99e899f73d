package mbfb.driver.crate;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import mbfb.driver.Board;
import mbfb.driver.BoardException;
import mbfb.driver.BoardType;
import mbfb.driver.Commute;
import mbfb.driver.Field;
import mbfb.driver.RamLayout;
import mbfb.driver.RefusedException;
import mbfb.driver.Registers;
import mbfb.driver.RunMode;

/**
 * Tests the registers, both RAMs and the FPDP link, and then puts everything back. The DAC is
 * stopped or only records throughout, so no test data reaches the kicker.
 */
public final class SelfTest {
  private static final int LINK_TURNS = 1024;

  /** Multiplying by an odd number gives every address its own word, and moves all 32 bits. */
  private static final int SCRAMBLE = 0x9E3779B1;

  private final Crate crate;
  private final Consumer<String> progress;
  private final List<LiveBoard> boards;

  private SelfTest(Crate crate, Consumer<String> progress) {
    this.crate = crate;
    this.progress = progress;
    boards = List.of(crate.board(BoardType.ADC), crate.board(BoardType.DAC));
  }

  /**
   * Blocks until the test is over. An interrupt aborts it.
   *
   * @param progress told each stage in words, and last what passed
   * @throws RefusedException if the loop is closed
   * @throws IOException with the first fault found
   */
  public static void run(Crate crate, Consumer<String> progress) throws IOException {
    crate.runAlone("the self-test", new SelfTest(crate, progress)::run);
  }

  private void run() throws IOException {
    crate.run(
        (adc, dac) -> {
          Registers source = adc.readAll();
          if (dac.readAll().isSetToPass() && source.isSetToPass()) {
            throw new RefusedException("the loop is closed: open it first");
          }
        });
    boolean withRam =
        boards.stream().allMatch(board -> board.board().address().ramOffset().isPresent());
    SavedCrate saved = new SavedCrate(crate);
    crate.noteWayBack(
        crate.owner().call(boards.get(0).board()::readAll),
        crate.owner().call(boards.get(1).board()::readAll),
        true);
    try {
      saved.stopBoards();
      progress.accept("testing the registers");
      for (LiveBoard board : boards) {
        testRegisters(board.board());
      }
      if (withRam) {
        saved.saveRams();
        for (LiveBoard board : boards) {
          progress.accept("testing the " + board.type() + " RAM");
          board.ring().ram().write(pattern(RamLayout.WORDS, 0));
          board.ring().ram().write(pattern(RamLayout.WORDS, -1));
        }
        progress.accept("testing the FPDP link");
        testLink();
      }
    } catch (IOException failure) {
      try {
        saved.restore();
        crate.forgetWayBack();
      } catch (IOException second) {
        throw new BoardException(failure.getMessage() + "; " + second.getMessage(), failure);
      }
      throw failure;
    }
    progress.accept("restoring the settings");
    saved.restore();
    crate.forgetWayBack();
    progress.accept(
        withRam ? "registers, RAMs and link passed" : "registers passed; no ram_offset for more");
  }

  private void testRegisters(Board board) throws IOException {
    for (Field field : SavedCrate.changeable(board.type())) {
      int mask = field.extract(-1) & 0xFFFFF;
      for (int value :
          new int[] {field.min(), field.max(), 0x55555 & mask, 0xAAAAA & mask, -0x5556}) {
        if (value >= field.min() && value <= field.max()) {
          Pause.checkAbort();
          try {
            crate.owner().run(() -> board.write(field, value));
          } catch (IOException e) {
            throw new BoardException(board.type() + " " + e.getMessage(), e);
          }
        }
      }
    }
  }

  private void testLink() throws IOException {
    int last = RamLayout.lastAddress(LINK_TURNS);
    int[] sent = pattern(last + 1, 0);
    LiveBoard receiver = crate.board(BoardType.DAC);
    crate.board(BoardType.ADC).ring().ram().write(sent);
    crate.run(
        (adc, dac) -> {
          start(dac, Commute.RECORD, last);
          start(adc, Commute.PLAY, last);
        });
    if (!WrapWatch.await(
        receiver.board(), crate.owner(), () -> receiver.board().write(Field.ACQ_ENABLE, 0))) {
      throw new BoardException("no data reaches the DAC: check the FPDP cable and the clock");
    }
    int[] received = receiver.ring().ram().read(sent.length);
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
    board.write(Field.LAST_ADDR, last);
    board.write(
        Map.of(
            Field.COMMUTE, commute.bits(), Field.RUN_MODE, RunMode.SOFTWARE, Field.FPDP_RESET, 0));
    board.write(Field.ACQ_ENABLE, 1);
  }

  private static int[] pattern(int words, int invert) {
    int[] image = new int[words];
    Arrays.setAll(image, address -> (address * SCRAMBLE) ^ invert);
    return image;
  }
}
