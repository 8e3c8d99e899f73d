package mbfb.ioc.commission;

import static mbfb.driver.BoardType.ADC;
import static mbfb.driver.BoardType.DAC;

import java.io.IOException;
import java.util.List;
import java.util.concurrent.TimeUnit;
import mbfb.driver.BoardException;
import mbfb.driver.Commute;
import mbfb.driver.RamLayout;
import mbfb.driver.bus.BusOwner;
import mbfb.ioc.export.DataFile;

/**
 * Both RAMs after a run with one setting of the filter. The words are in the order of time, and
 * both arrays end at the same RAM address.
 *
 * @param taps the taps in the order of their addresses
 */
@SuppressWarnings("ArrayRecordComponent") // It is never compared.
record Recording(int[] taps, int iirGain, int firGain, int[] adcWords, int[] dacWords) {
  /** The turns around the stop address are left out, since they may be partly overwritten. */
  static final int ADC_TURNS = Bench.LONG_TURNS - 3;

  /** The turns before these only serve to work out the state of the IIR. */
  static final int DAC_TURNS = 816;

  private static final int ATTEMPTS = 5;

  /** A DAC that runs on for much longer than the ADC overwrites the kicks that are compared. */
  private static final long STOP_NANOS = TimeUnit.MILLISECONDS.toNanos(4);

  /**
   * Runs the boards with a filter, and reads both RAMs.
   *
   * @param meanwhile runs again and again while the boards record, up to their stop
   */
  static Recording take(Bench bench, int[] taps, int iirGain, int firGain, BusOwner.Step meanwhile)
      throws IOException {
    bench.setFilter(taps, iirGain, firGain);
    bench.setTurns(Bench.LONG_TURNS, Bench.LONG_TURNS);
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
      bench.start(Commute.PASS_AND_RECORD, Commute.RECORD);
      bench.awaitTurns(DAC, Bench.LONG_TURNS + ChainFit.MAX_LAG_TURNS, meanwhile);
      long stopNanos = bench.stop();
      int end = bench.lastTurn(ADC);
      int apart = Math.floorMod(bench.lastTurn(DAC) - end, Bench.LONG_TURNS);
      if (stopNanos < STOP_NANOS
          || Math.min(apart, Bench.LONG_TURNS - apart) <= ChainFit.MAX_LAG_TURNS) {
        return new Recording(
            taps,
            iirGain,
            firGain,
            bench.readTurns(ADC, end - ADC_TURNS, ADC_TURNS),
            bench.readTurns(DAC, end - DAC_TURNS, DAC_TURNS));
      }
    }
    throw new BoardException(
        "The two boards could not be stopped within 4 ms of each other. Use a quieter computer.");
  }

  static DataFile toFile(List<Recording> recordings) {
    DataFile file = new DataFile("mbfb commissioning", 1).integer("recordings", recordings.size());
    for (int i = 0; i < recordings.size(); i++) {
      Recording recording = recordings.get(i);
      file.array(i + ":taps", recording.taps())
          .integer(i + ":iir_gain", recording.iirGain())
          .integer(i + ":fir_gain", recording.firGain())
          .array(i + ":adc_words", recording.adcWords(), ADC_TURNS, RamLayout.WORDS_PER_TURN)
          .array(i + ":dac_words", recording.dacWords(), DAC_TURNS, RamLayout.WORDS_PER_TURN);
    }
    return file;
  }
}
