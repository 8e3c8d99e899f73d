package mbfb.ioc.commission;

import static mbfb.driver.BoardType.ADC;
import static mbfb.driver.BoardType.DAC;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import mbfb.driver.BoardException;
import mbfb.driver.BoardType;
import mbfb.driver.Commute;
import mbfb.driver.RamLayout;
import mbfb.driver.SampleFormat;
import mbfb.driver.bus.BusException;
import mbfb.driver.bus.BusOwner;
import org.jspecify.annotations.Nullable;

/**
 * Reads each RAM while it records or plays. One wrong word or one lost sample settles that this is
 * not possible. To settle that it is, every read must be right, and so must every recorded sample.
 */
final class BusyRamExperiment {
  private static final int TURN = RamLayout.WORDS_PER_TURN;
  private static final int PERIOD = PlaybackExperiment.TURNS * TURN;

  /** Reads a turn again and again, and notes the first way in which that goes wrong. */
  private final class Reader implements BusOwner.Step {
    private final BoardType type;
    private final int start;
    private final Predicate<int[]> isRight;

    Reader(BoardType type, int start, Predicate<int[]> isRight) {
      this.type = type;
      this.start = start;
      this.isRight = isRight;
    }

    @Override
    public void run() throws IOException {
      if (harm != null) {
        return;
      }
      reads++;
      try {
        int[] words = bench.board(type).peekRam(start, TURN);
        if (!isRight.test(words)) {
          boolean allOnes = Arrays.stream(words).allMatch(word -> word == -1);
          harm =
              "A read of the busy %s RAM gives %s."
                  .formatted(type, allOnes ? "all ones" : "wrong words");
        }
      } catch (BusException e) {
        harm = "A read of the busy %s RAM gives a bus error.".formatted(type);
      }
      if (harm != null) {
        bench.board(type).checkIdentity(); // A board that has gone says nothing about its RAM.
      }
    }
  }

  private final Bench bench;
  private final Report report;
  private @Nullable String harm;
  private int reads;

  BusyRamExperiment(Bench bench, Report report) {
    this.bench = bench;
    this.report = report;
  }

  void run(SampleFormat dacFormat, ChainExperiment.Result fitted) throws IOException {
    report.require(Point.ADC_PLAYBACK);
    readDuringPlayback();
    if (harm == null) {
      readRecordingAdc(dacFormat, fitted);
    }
    report.settle(
        Point.READ_WHILE_RECORDING,
        String.valueOf(harm == null),
        harm != null
            ? harm
            : "%d reads of a recording or playing RAM were right, and cost no sample."
                .formatted(reads));
  }

  /**
   * The ADC plays random turns, so the DAC's recording is known and has to repeat. Its buffer is no
   * multiple of that period, so a word that was not written holds another value.
   */
  private void readDuringPlayback() throws IOException {
    int[] played = new Random(2).ints(PERIOD).toArray();
    PlaybackExperiment.load(bench, played);
    int[] undisturbed = recordPlayback(() -> {});
    if (!repeats(undisturbed)) {
      throw new BoardException(
          "The DAC's recording of a playback has errors even with no reads. Run the self-test.");
    }
    Set<Integer> kicks = Arrays.stream(undisturbed).boxed().collect(Collectors.toSet());
    Reader adc = new Reader(ADC, 0, words -> Arrays.equals(words, 0, TURN, played, 0, TURN));
    Reader dac = new Reader(DAC, 0, words -> Arrays.stream(words).allMatch(kicks::contains));
    for (Reader reader : List.of(dac, adc)) {
      if (harm == null && !repeats(recordPlayback(reader)) && harm == null) {
        harm = "Reading the busy %s RAM loses samples.".formatted(reader.type);
      }
    }
  }

  /**
   * The ADC's input is not known, but a sample that its RAM has lost breaks the fit to the kicks.
   */
  private void readRecordingAdc(SampleFormat dacFormat, ChainExperiment.Result fitted)
      throws IOException {
    int pastTheRing = Bench.LONG_TURNS * TURN;
    int[] known = bench.ram(ADC).read(pastTheRing, TURN);
    Reader reader = new Reader(ADC, pastTheRing, words -> Arrays.equals(words, known));
    Recording recording = ChainExperiment.record(bench, fitted.sensitiveGain(), reader);
    if (harm == null) {
      report.require(Point.FILTER);
      // Every third bunch is enough to visit each word of a turn.
      if (fitted.chains().stream().noneMatch(new ChainFit(recording, dacFormat, 3)::fits)) {
        harm = "Reading the busy ADC RAM loses samples.";
      }
    }
  }

  /** The reads begin once the FIR has filled, and the buffer holds only turns from after that. */
  private int[] recordPlayback(BusOwner.Step reader) throws IOException {
    bench.start(Commute.PLAY, Commute.RECORD);
    bench.awaitTurns(DAC, 2 * Bench.SHORT_TURNS);
    bench.awaitTurns(DAC, 2 * Bench.SHORT_TURNS, reader);
    bench.stopDacFirst();
    return bench.readNewest(DAC, Bench.SHORT_TURNS - 3);
  }

  private static boolean repeats(int[] words) {
    return Arrays.equals(words, PERIOD, words.length, words, 0, words.length - PERIOD);
  }
}
