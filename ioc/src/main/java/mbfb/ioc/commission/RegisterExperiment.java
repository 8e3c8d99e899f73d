package mbfb.ioc.commission;

import static mbfb.driver.BoardType.ADC;
import static mbfb.driver.BoardType.DAC;

import java.io.IOException;
import java.util.Arrays;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import mbfb.driver.BoardException;
import mbfb.driver.Commute;
import mbfb.driver.Field;
import mbfb.driver.RamLayout;
import mbfb.driver.Register;
import mbfb.driver.Registers;
import mbfb.driver.Role;

/** Tries what needs no RAM: the reset, the start, the link and the read-back of the settings. */
final class RegisterExperiment {
  /** Taps that no firmware has by default. The first is negative, to show any sign extension. */
  private static final int[] MARKED_TAPS =
      IntStream.range(0, Field.TAPS.size()).map(k -> 1237 * k - 9001).toArray();

  private final Bench bench;
  private final Report report;

  RegisterExperiment(Bench bench, Report report) {
    this.bench = bench;
    this.report = report;
  }

  void reset() throws IOException {
    bench.setFilter(MARKED_TAPS, 0, 0);
    Registers dac = bench.reset(DAC);
    Registers adc = bench.reset(ADC);
    if (!adc.isFreshFromReset() || !dac.isFreshFromReset()) {
      throw new BoardException(
          ("After a reset the control words are 0x%X and 0x%X, and not 0x%X as in the manual. The"
                  + " IOC cannot recognise a reset of this firmware.")
              .formatted(
                  adc.word(Register.CONTROL), dac.word(Register.CONTROL), Field.FPDP_RESET.mask()));
    }
    report.observe(Point.RESET, true, "Bit 31 clears itself, and only FPDP reset is set then.");

    int fullBuffer = RamLayout.lastAddress(RamLayout.MAX_TURNS);
    report.observe(
        Point.RESET_DEFAULTS,
        adc.get(Field.LAST_ADDR) == fullBuffer
            && dac.get(Field.LAST_ADDR) == fullBuffer
            && Stream.of(Field.IIR_GAIN, Field.FIR_GAIN, Field.BUNCH_GAIN).noneMatch(adc::isSet),
        ("The last addresses are 0x%X and 0x%X. The IIR, FIR and bunch gains are %d, %d and %d. The"
                + " clock phases are %d (rising) and %d (falling).")
            .formatted(
                adc.get(Field.LAST_ADDR),
                dac.get(Field.LAST_ADDR),
                adc.get(Field.IIR_GAIN),
                adc.get(Field.FIR_GAIN),
                adc.get(Field.BUNCH_GAIN),
                adc.get(Field.PHASE_RISE),
                adc.get(Field.PHASE_FALL)));

    if (Arrays.equals(adc.taps(), MARKED_TAPS)) {
      throw new BoardException(
          "A reset leaves the taps as they were. Switch the crate off and on, and read them with"
              + " 'mbfb reg'.");
    }
    report.settle(
        Point.RESET_TAPS,
        Point.taps(Arrays.stream(adc.taps()).boxed().toList()),
        "A reset replaced a test filter with these taps.");
  }

  /** Neither board records here, because nothing of their RAMs has been saved yet. */
  void start() throws IOException {
    bench.setFilter(MARKED_TAPS, 0, 0);
    bench.setTurns(Bench.SHORT_TURNS, Bench.SHORT_TURNS);
    Registers written = bench.call(bench.board(ADC)::readAll);
    boolean linked = bench.tryStart(Commute.PASS, Commute.PASS);
    boolean sends = bench.isSet(ADC, Field.DVALID);
    boolean started = bench.isSet(DAC, Field.STARTED);
    bench.stop();

    if (started) {
      report.observe(Point.START, true, "The ADC's timer started the DAC.");
    } else {
      report.leaveOpen(
          Point.START,
          "The DAC did not start when the ADC's timer fired. Connect the ADC's start output to the"
              + " DAC's start input.");
    }
    if (linked) {
      report.observe(Point.LINK, true, "The ADC sends, and the DAC receives valid data.");
    } else if (started) {
      report.leaveOpen(
          Point.LINK,
          "The link is dead: %s. Connect the FPDP cable between the two boards."
              .formatted(
                  sends ? "the ADC sends, but the DAC receives nothing" : "the ADC does not send"));
    }
    checkReadBack(written);
    report.require(Point.START);
  }

  /** The settings are read again after a run, since a firmware may take a moment over a write. */
  private void checkReadBack(Registers written) throws IOException {
    Registers now = bench.call(bench.board(ADC)::readAll);
    for (Field field : Field.withRole(ADC, Role.TUNING)) {
      if (field != Field.DELAY && now.get(field) != written.get(field)) {
        report.leaveOpen(
            Point.READ_BACK,
            "%s changed from %d to %d by itself. Run the self-test."
                .formatted(field, written.get(field), now.get(field)));
        return;
      }
    }
    int word = now.word(Register.FIR_C00);
    report.observe(
        Point.READ_BACK,
        word >>> Short.SIZE == 0,
        "The settings read back, and the tap %d does so as 0x%08X."
            .formatted(MARKED_TAPS[0], word));
  }
}
