package mbfb.driver.recovery;

import java.io.IOException;
import java.nio.IntBuffer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.Map;
import java.util.Set;
import mbfb.driver.Board;
import mbfb.driver.BoardPair;
import mbfb.driver.BoardType;
import mbfb.driver.Commute;
import mbfb.driver.Field;
import mbfb.driver.Registers;

/** The words of the RAMs that one lease has overwritten. Only the lease's holder may use it. */
final class SavedRam {
  private record Words(BoardType board, int start, IntBuffer words) {}

  private final BoardPair boards;
  private final Deque<Words> newestFirst = new ArrayDeque<>();
  private final Set<BoardType> touched = EnumSet.noneOf(BoardType.class);
  private final Map<BoardType, Integer> oldestSamples = new EnumMap<>(BoardType.class);

  SavedRam(BoardPair boards) {
    this.boards = boards;
  }

  /**
   * Keeps some words of a board that the lease found with these registers, and returns whether they
   * are the first of this board.
   */
  boolean add(BoardType board, Registers registers, int start, int[] words) {
    newestFirst.push(new Words(board, start, IntBuffer.wrap(words)));
    if (!registers.isSetToRecord()) {
      oldestSamples.putIfAbsent(board, boards.ram(board).oldest(registers));
    }
    return touched.add(board);
  }

  /** Makes sure that no board plays its RAM or records over it while the words are written back. */
  void freezeBoards() throws IOException {
    for (BoardType type : touched) {
      Board board = boards.board(type);
      boards
          .owner()
          .run(
              () -> {
                if (!newestFirst.isEmpty() && board.read(Field.ACQ_ENABLE) != 0) {
                  board.write(Commute.RECORD.frozen());
                }
              });
    }
  }

  /** Writes the words back. After a failure, calling it again writes the rest. */
  void writeBack() throws IOException {
    while (!newestFirst.isEmpty()) {
      Words saved = newestFirst.element();
      boards.ram(saved.board()).write(saved.start(), saved.words().array());
      newestFirst.remove();
    }
  }

  /** Tells each RAM that does not record where its content begins, since its stop address moved. */
  void restoreOldestSamples() throws IOException {
    for (var oldest : oldestSamples.entrySet()) {
      boards.ram(oldest.getKey()).setOldest(oldest.getValue());
    }
  }

  void clear() {
    newestFirst.clear();
    touched.clear();
    oldestSamples.clear();
  }
}
