package mbfb.ioc.commission;

import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import mbfb.driver.Firmware;
import mbfb.driver.SampleFormat;

/**
 * One candidate for the way from the ADC's RAM to the DAC's.
 *
 * @param iirShift empty if the ADC records after the IIR, whose shift is then not on that way
 * @param lag how many samples further on the DAC's RAM holds the first kick that a sample causes
 */
record Chain(
    SampleFormat adcFormat, OptionalInt iirShift, boolean oldestTapFirst, int firShift, int lag) {
  static final List<SampleFormat> FORMATS =
      List.of(
          new SampleFormat(false, false),
          new SampleFormat(true, false),
          new SampleFormat(false, true),
          new SampleFormat(true, true));

  /** Returns every combination that the manual allows, with no lag. */
  static List<Chain> readings() {
    List<OptionalInt> iirShifts = new ArrayList<>(List.of(OptionalInt.empty()));
    shiftsAround(Firmware.DEFAULT.iirShift())
        .forEach(shift -> iirShifts.add(OptionalInt.of(shift)));
    List<Chain> chains = new ArrayList<>();
    for (SampleFormat format : FORMATS) {
      for (OptionalInt iirShift : iirShifts) {
        for (int firShift : shiftsAround(Firmware.DEFAULT.firShift())) {
          chains.add(new Chain(format, iirShift, false, firShift, 0));
          chains.add(new Chain(format, iirShift, true, firShift, 0));
        }
      }
    }
    return chains;
  }

  static List<Integer> shiftsAround(int usual) {
    return IntStream.rangeClosed(usual - Firmware.SHIFT_RANGE, usual + Firmware.SHIFT_RANGE)
        .boxed()
        .toList();
  }

  boolean recordsAfterIir() {
    return iirShift.isEmpty();
  }

  Chain withLag(int samples) {
    return new Chain(adcFormat, iirShift, oldestTapFirst, firShift, samples);
  }
}
