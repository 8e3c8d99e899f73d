package mbfb.ioc.commission;

import static mbfb.driver.BoardType.ADC;
import static mbfb.driver.BoardType.DAC;

import java.io.IOException;
import java.util.Arrays;
import java.util.Collection;
import java.util.Random;
import java.util.stream.IntStream;
import mbfb.driver.BoardException;
import mbfb.driver.Commute;
import mbfb.driver.Firmware;
import mbfb.driver.RamLayout;
import mbfb.driver.SampleFormat;

/**
 * Plays a known turn from the ADC's RAM, and looks for it in the DAC's. That shows where the
 * playback enters the chain, and also how the ADC's RAM holds its samples, which a signal that
 * never crosses zero leaves open.
 */
final class PlaybackExperiment {
  /** The playback's length. It is three times the FIR's downsampling, so the kicks repeat too. */
  static final int TURNS = 48;

  /** With this tap and gain, the FIR halves the top byte of its input if its shift is the usual. */
  private static final int TAP = 1 << 14;

  private static final int FIR_GAIN = 5;

  private final Bench bench;
  private final Report report;

  PlaybackExperiment(Bench bench, Report report) {
    this.bench = bench;
    this.report = report;
  }

  /** Loads words for the ADC to play, and a filter that passes them on if they go through it. */
  static void load(Bench bench, int[] words) throws IOException {
    bench.setFilter(new int[] {TAP}, Bench.HIGH_IIR_GAIN, FIR_GAIN);
    bench.setTurns(TURNS, Bench.SHORT_TURNS);
    bench.ram(ADC).write(0, words);
  }

  /**
   * Returns the format of the ADC's RAM under which the DAC has received the playback.
   *
   * @param allowed the formats that other experiments have left
   */
  SampleFormat run(SampleFormat dacFormat, Collection<SampleFormat> allowed) throws IOException {
    report.require(Point.ADC_RAM_OFFSET);
    int[] turn = new Random(1).ints(RamLayout.WORDS_PER_TURN).toArray();
    load(bench, IntStream.range(0, TURNS * turn.length).map(i -> turn[i % turn.length]).toArray());
    byte[] filtered = play(dacFormat);
    bench.muteFilter();
    byte[] muted = play(dacFormat);
    boolean beforeFir = Arrays.equals(muted, new byte[muted.length]);

    for (SampleFormat format : allowed) {
      byte[] sent = format.decode(turn);
      if (beforeFir ? isScaledCopy(sent, filtered) : isCopy(sent, muted, 0)) {
        report.settle(
            Point.ADC_PLAYBACK,
            Point.adcPlayback(beforeFir),
            beforeFir
                ? "A played turn reaches the DAC scaled by a tap, and not at all with taps of zero."
                : "A played turn reaches the DAC unchanged, even with taps of zero.");
        return format;
      }
    }
    throw new BoardException(
        "A turn that the ADC plays does not reach the DAC in any way that the manual allows. Run"
            + " the self-test to rule out the link and the RAMs.");
  }

  private byte[] play(SampleFormat dacFormat) throws IOException {
    bench.record(Commute.PLAY, 2 * Bench.SHORT_TURNS);
    return dacFormat.decode(bench.readNewest(DAC, 1));
  }

  private static boolean isScaledCopy(byte[] sent, byte[] received) {
    return Chain.shiftsAround(Firmware.DEFAULT.firShift()).stream()
        .anyMatch(shift -> isCopy(sent, received, Firmware.DEFAULT.firShift() - 1 - shift));
  }

  /** Whether one turn is the other times a power of 2, to within rounding and a rotation. */
  private static boolean isCopy(byte[] sent, byte[] received, int exponent) {
    double[] scaled =
        IntStream.range(0, sent.length)
            .mapToDouble(i -> Math.scalb((double) sent[i], exponent))
            .map(value -> Math.max(Byte.MIN_VALUE, Math.min(Byte.MAX_VALUE, value)))
            .toArray();
    return IntStream.range(0, sent.length)
        .anyMatch(
            rotation ->
                IntStream.range(0, sent.length)
                    .allMatch(
                        i -> Math.abs(received[(i + rotation) % sent.length] - scaled[i]) < 1));
  }
}
