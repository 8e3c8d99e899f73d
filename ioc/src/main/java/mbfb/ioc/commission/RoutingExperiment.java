package mbfb.ioc.commission;

import static mbfb.driver.BoardType.ADC;
import static mbfb.driver.BoardType.DAC;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import mbfb.driver.BoardException;
import mbfb.driver.BoardType;
import mbfb.driver.Commute;
import mbfb.driver.Field;
import mbfb.driver.Register;

/**
 * Changes the commute of running boards: it freezes each, opens the loop and plays the DAC's RAM.
 * The bunch delay is the filling of the DAC's FIFO, so the FIFO's flags show whether it survives.
 * The board that is not being switched records, and serves as the clock.
 */
final class RoutingExperiment {
  /** The FIFO is at most as deep as the longest delay, which is 34 turns. */
  private static final int TURNS = 256;

  private static final List<Integer> DELAYS = List.of(400, 2048, 4096, 8192, 12_288, 16_384, 0);

  private static final int FIFO_FLAGS =
      Field.FIFO_OVERFLOW.mask()
          | Field.FIFO_FULL.mask()
          | Field.FIFO_HALF.mask()
          | Field.FIFO_EMPTY.mask();

  private final Bench bench;
  private final Report report;

  /** Whether the FIFO has run over or under since the last start. */
  private boolean overflowed;

  RoutingExperiment(Bench bench, Report report) {
    this.bench = bench;
    this.report = report;
  }

  void freeze() throws IOException {
    startWell();
    for (BoardType type : BoardType.values()) {
      BoardType clock = type == ADC ? DAC : ADC;
      bench.route(type, Commute.PASS);
      watch(clock);
      int stop = bench.read(type, Field.STOP_ADDR);
      int[] words = bench.readTurns(type, 0, Bench.SHORT_TURNS);
      watch(clock);
      if (stop != bench.read(type, Field.STOP_ADDR)
          || !Arrays.equals(words, bench.readTurns(type, 0, Bench.SHORT_TURNS))) {
        throw new BoardException(
            "The %s records on in commute 1, so the IOC cannot capture with this firmware."
                .formatted(type));
      }
      bench.route(type, Commute.PASS_AND_RECORD);
      watch(type);
      if (overflowed) {
        throw new BoardException(
            "Freezing the %s upsets the DAC's FIFO, so a capture would disturb the feedback."
                .formatted(type));
      }
    }
    report.observe(
        Point.FREEZE,
        true,
        "In commute 1 each RAM and its stop address stand still, while the data flows on.");
  }

  void adcRecordOnly() throws IOException {
    startWell();
    bench.route(ADC, Commute.RECORD);
    watch(ADC);
    if (bench.isSet(DAC, Field.DVALID)) {
      throw new BoardException(
          "The ADC sends in commute 3, which no reading of the manual allows.");
    }
    report.observe(Point.ADC_RECORD_ONLY, true, "The ADC records, and sends nothing.");
  }

  /** Takes the DAC to another commute and back. */
  void switchDac(Point keepsDelay, Commute commute) throws IOException {
    startWell();
    int before = fifoFlags();
    bench.route(DAC, commute);
    watch(ADC);
    bench.route(DAC, Commute.PASS_AND_RECORD);
    watch(ADC);
    boolean kept = !overflowed && fifoFlags() == before;
    report.settle(
        keepsDelay,
        String.valueOf(kept),
        "Going to commute %d and back %s."
            .formatted(
                commute.bits(),
                kept
                    ? "leaves the FIFO's flags as they were"
                    : overflowed ? "sets the FIFO's overflow flag" : "changes the FIFO's filling"));
  }

  /** Provokes the overflow flag, and then sees whether a new start clears it. */
  void stickyFlag() throws IOException {
    startWell();
    int goodDelay = bench.delay();
    bench.route(DAC, Commute.RECORD);
    watch(ADC);
    try {
      for (int delay : List.of(Field.DELAY.min(), Field.DELAY.max())) {
        if (!overflowed) {
          restart(delay);
        }
      }
    } finally {
      bench.useDelay(goodDelay);
    }
    if (!overflowed) {
      report.observe(
          Point.FIFO_FLAG,
          false,
          "Neither commute 3 nor the extreme delays set the overflow flag.");
      return;
    }
    restart(goodDelay);
    boolean sticks = overflowed;
    startWell();
    report.observe(
        Point.FIFO_FLAG,
        !sticks,
        sticks
            ? "The overflow flag outlasts a new start, and only a reset clears it."
            : "A new start clears the overflow flag.");
  }

  /** Starts the loop, with taps of zero and a delay that the FIFO accepts. */
  private void startWell() throws IOException {
    report.require(Point.ADC_RAM_OFFSET, Point.DAC_RAM_OFFSET);
    for (int delay : Stream.concat(Stream.of(bench.delay()), DELAYS.stream()).distinct().toList()) {
      bench.stop();
      if (overflowed || bench.isSet(DAC, Field.FIFO_OVERFLOW)) {
        bench.reset(DAC);
      }
      bench.muteFilter();
      bench.setTurns(Bench.SHORT_TURNS, Bench.SHORT_TURNS);
      restart(delay);
      if (!overflowed) {
        return;
      }
    }
    throw new BoardException(
        "The DAC's FIFO overflows at every delay. Give both boards the same RF clock, and check the"
            + " START DAC line.");
  }

  private void restart(int delay) throws IOException {
    bench.stop();
    bench.useDelay(delay);
    bench.start(Commute.PASS_AND_RECORD, Commute.PASS_AND_RECORD);
    overflowed = false;
    watch(ADC);
  }

  private void watch(BoardType clock) throws IOException {
    bench.awaitTurns(clock, TURNS, () -> overflowed |= bench.isSet(DAC, Field.FIFO_OVERFLOW));
  }

  private int fifoFlags() throws IOException {
    return bench.call(() -> bench.board(DAC).read(Register.STATUS)) & FIFO_FLAGS;
  }
}
