package mbfb.ioc.commission;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import mbfb.driver.BoardException;
import mbfb.driver.Field;
import mbfb.driver.SampleFormat;
import mbfb.driver.bus.BusOwner;

/**
 * Records both boards at a series of gains, and finds the chains that reproduce the DAC's RAM from
 * the ADC's.
 *
 * <p>While nothing saturates, the kicks show only the sum of the two shifts. The series therefore
 * goes up to gains at which even noise saturates the IIR, whose output is then known to be full
 * scale. That gives the FIR's shift alone, and with it the IIR's.
 */
final class ChainExperiment {
  /** At the lowest a full-scale sine does not saturate the IIR, and at the highest noise does. */
  private static final List<Integer> IIR_GAINS = List.of(7, 10, 13, 16, 19, Bench.HIGH_IIR_GAIN);

  /** With the random taps, a saturated IIR then gives kicks of about half of full scale. */
  private static final int FIR_GAIN = 4;

  private static final int BUNCH_STRIDE = 15;

  /**
   * The candidates that fit.
   *
   * @param sensitiveGain the IIR gain at which one wrong sample shows best in the kicks
   */
  record Result(List<Chain> chains, int sensitiveGain) {
    static final Result NONE = new Result(List.of(), Bench.HIGH_IIR_GAIN);
  }

  private final Bench bench;
  private final Report report;

  ChainExperiment(Bench bench, Report report) {
    this.bench = bench;
    this.report = report;
  }

  /** Records with taps that all differ, so that the fit checks the address of every tap. */
  static Recording record(Bench bench, int iirGain, BusOwner.Step meanwhile) throws IOException {
    Random random = new Random(7919L * iirGain);
    int[] taps = new int[Field.TAPS.size()];
    Arrays.setAll(taps, k -> (random.nextBoolean() ? 1 : -1) * (2000 + random.nextInt(14_000)));
    return Recording.take(bench, taps, iirGain, FIR_GAIN, meanwhile);
  }

  /** Settles all but the format of the ADC's RAM, for which the kicks may not be enough. */
  Result run(SampleFormat dacFormat) throws IOException {
    report.require(Point.ADC_RAM_OFFSET);
    List<Recording> recordings = new ArrayList<>();
    List<ChainFit> fits = new ArrayList<>();
    for (int iirGain : IIR_GAINS) {
      Recording recording = record(bench, iirGain, () -> {});
      recordings.add(recording);
      fits.add(new ChainFit(recording, dacFormat, BUNCH_STRIDE));
    }
    int count = fits.stream().mapToInt(ChainFit::count).sum();
    if (count == 0) {
      throw new BoardException("The kicks never change. " + Commissioning.CONNECT_A_SIGNAL);
    }
    List<Chain> chains = ChainFit.search(fits);
    if (chains.isEmpty()) {
      report.keepUnexplained(recordings);
      report.leaveOpen(
          Point.FILTER,
          "The filter is unknown: no reading of the manual reproduces the DAC's RAM from the ADC's."
              + " Run the self-test to rule out the link, and send the saved recordings to mbfb's"
              + " maintainers.");
      report.require(Point.FILTER);
    }
    report.observe(
        Point.FILTER,
        true,
        "The manual's chain reproduces %d kicks of %d recordings to within rounding."
            .formatted(count, recordings.size()));
    settle(Point.ADC_RAM, chains, chain -> Point.adcRam(chain.recordsAfterIir()));
    settle(Point.TAP_ORDER, chains, chain -> Point.tapOrder(chain.oldestTapFirst()));
    settle(Point.FIR_SHIFT, chains, chain -> String.valueOf(chain.firShift()));
    if (chains.stream().noneMatch(Chain::recordsAfterIir)) {
      settle(Point.IIR_SHIFT, chains, chain -> String.valueOf(chain.iirShift().orElseThrow()));
    }
    return new Result(chains, sensitiveGain(fits));
  }

  /** That is the lowest gain with lively kicks, since saturation hides an error too. */
  private static int sensitiveGain(List<ChainFit> fits) {
    long most = fits.stream().mapToLong(ChainFit::variety).max().orElse(0);
    int index = 0;
    while (fits.get(index).variety() < most / 2) {
      index++;
    }
    return IIR_GAINS.get(index);
  }

  private void settle(Point point, List<Chain> chains, Function<Chain, String> value) {
    report.settleIfAgreed(
        point,
        chains,
        value,
        "No other value reproduces the kicks.",
        Commissioning.CONNECT_A_SIGNAL);
  }
}
