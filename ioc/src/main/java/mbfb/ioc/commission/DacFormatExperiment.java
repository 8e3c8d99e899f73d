package mbfb.ioc.commission;

import static mbfb.driver.BoardType.ADC;
import static mbfb.driver.BoardType.DAC;

import java.io.IOException;
import java.util.Arrays;
import java.util.Map;
import java.util.stream.IntStream;
import mbfb.driver.BoardException;
import mbfb.driver.Commute;
import mbfb.driver.Field;
import mbfb.driver.Machine;
import mbfb.driver.SampleFormat;

/**
 * Finds how the DAC's RAM holds its samples. Taps of zero show the coding. The order needs two
 * bunches that are known to be neighbours, and the selected bunch's own gain marks one at a time.
 */
final class DacFormatExperiment {
  private static final int TURNS = 2 * Bench.SHORT_TURNS;
  private static final int READ_TURNS = 128;

  /** At FIR gain 0, this tap gives kicks of 0 or -1 under every reading. */
  private static final int WEAK_TAP = 1000;

  private static final int MARKER_GAIN = 20;

  private final Bench bench;
  private final Report report;

  DacFormatExperiment(Bench bench, Report report) {
    this.bench = bench;
    this.report = report;
  }

  SampleFormat run() throws IOException {
    report.require(Point.DAC_RAM_OFFSET);
    bench.setTurns(Bench.SHORT_TURNS, Bench.SHORT_TURNS);
    SampleFormat highFirst = new SampleFormat(findOffsetBinary(), false);
    int first = placeOfBunch(1, highFirst);
    int second = placeOfBunch(2, highFirst);
    // Reversing the bytes of each word reverses the lowest two bits of a place.
    boolean high = Math.floorMod(second - first, Machine.BUNCHES) == 1;
    boolean low = Math.floorMod((second ^ 3) - (first ^ 3), Machine.BUNCHES) == 1;
    String evidence =
        "With their own gain, bunches 1 and 2 show in bytes %d and %d of a turn, counted from the top of its first word."
            .formatted(first, second);
    if (high == low) {
      throw new BoardException(evidence + " No reading of the manual gives that.");
    }
    SampleFormat format = new SampleFormat(highFirst.offsetBinary(), low);
    report.settle(Point.DAC_SAMPLE_ORDER, Point.sampleOrder(format), evidence);
    return format;
  }

  private boolean findOffsetBinary() throws IOException {
    bench.muteFilter();
    bench.record(Commute.PASS, TURNS);
    int[] words = bench.readNewest(DAC, READ_TURNS);
    for (boolean offsetBinary : new boolean[] {false, true}) {
      SampleFormat format = new SampleFormat(offsetBinary, false);
      if (Arrays.equals(words, format.encode(new byte[READ_TURNS * Machine.BUNCHES]))) {
        report.settle(
            Point.DAC_CODING,
            Point.coding(format),
            "With taps of zero, every word is 0x%08X.".formatted(words[0]));
        return offsetBinary;
      }
    }
    throw new BoardException(
        "With taps of zero, the DAC records kicks that are not zero. Check the FPDP cable.");
  }

  private int placeOfBunch(int bunch, SampleFormat format) throws IOException {
    bench.setFilter(new int[] {WEAK_TAP}, Bench.HIGH_IIR_GAIN, 0);
    bench.write(ADC, Map.of(Field.BUNCH_SELECT, bunch, Field.BUNCH_GAIN, MARKER_GAIN));
    bench.record(Commute.PASS, TURNS);
    byte[] kicks = format.decode(bench.readNewest(DAC, READ_TURNS));
    int[] marked =
        IntStream.range(0, kicks.length)
            .filter(i -> Math.abs(kicks[i]) > 2)
            .map(i -> i % Machine.BUNCHES)
            .distinct()
            .toArray();
    if (marked.length != 1) {
      throw new BoardException(
          "With a high gain for bunch %d alone, %d bunches get large kicks. %s"
              .formatted(
                  bunch,
                  marked.length,
                  marked.length == 0
                      ? Commissioning.CONNECT_A_SIGNAL
                      : "No reading of the manual gives that."));
    }
    return marked[0];
  }
}
