package mbfb.ioc.commission;

import static mbfb.driver.BoardType.ADC;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import mbfb.driver.BoardException;
import mbfb.driver.Commute;
import mbfb.driver.Firmware;
import mbfb.driver.Machine;
import mbfb.driver.SampleFormat;

/**
 * Finds the IIR's shift on a firmware that records after the IIR. Neither RAM then holds the input,
 * so the chain says nothing about that shift. But the input is whole counts. Running the recording
 * backwards through the IIR gives whole numbers if the assumed shift is right, and halves of them
 * if it is one too small. This needs a bunch with little but noise, which does not saturate the IIR
 * at a gain that resolves one count.
 */
final class IirShiftExperiment {
  /** At a gain this far below its shift, one unit of the IIR's sum is one count in the RAM. */
  private static final int UNIT_GAIN_BELOW_SHIFT = 6;

  /** The bunches' steady offsets take this long to leave the IIR's output after a start. */
  private static final int SETTLE_TURNS = 3600;

  private static final int READ_TURNS = 256;

  /** The inverse filter's own transient is over after this many turns. */
  private static final int LEAD_TURNS = 4;

  /** The IIR removes each bunch's mean, which drifts, so the numbers are compared in short runs. */
  private static final int RUN_TURNS = 12;

  private static final int MIN_RUNS = 100;

  /** Chance gives the contrast a spread of about 0.01 with the fewest runs. */
  private static final double MIN_CONTRAST = 0.1;

  private final Bench bench;
  private final Report report;

  IirShiftExperiment(Bench bench, Report report) {
    this.bench = bench;
    this.report = report;
  }

  void run(SampleFormat adcFormat) throws IOException {
    List<Integer> shifts = Chain.shiftsAround(Firmware.DEFAULT.iirShift());
    Set<Integer> found = new TreeSet<>();
    bench.setTurns(Bench.SHORT_TURNS, Bench.SHORT_TURNS);
    int lowest = Collections.min(shifts) - UNIT_GAIN_BELOW_SHIFT - 1;
    for (int gain = lowest; gain <= Collections.max(shifts) - UNIT_GAIN_BELOW_SHIFT; gain++) {
      bench.setFilter(new int[0], gain, 0);
      bench.record(Commute.PASS_AND_RECORD, SETTLE_TURNS);
      List<double[]> runs = inputs(adcFormat.decode(bench.readNewest(ADC, READ_TURNS)));
      for (int shift : shifts) {
        // Below half a count in the RAM, the RAM's own steps could pass for those of the input.
        double scale = Math.scalb(1.0, gain + UNIT_GAIN_BELOW_SHIFT - shift);
        if ((scale == 0.5 || scale == 1) && hasSteps(runs, scale)) {
          found.add(shift);
        }
      }
    }
    if (found.size() != 1) {
      throw new BoardException(
          "The ADC records after the IIR, and its input's steps of one count do not show there."
              + " Terminate the ADC's input, or connect noise of 0.5 to 3 counts RMS and nothing"
              + " else.");
    }
    report.settle(
        Point.IIR_SHIFT,
        String.valueOf(found.iterator().next()),
        "Only with this shift does undoing the IIR give an input of whole counts.");
  }

  /** Whether the inputs lie on steps of this size, and not on steps of twice the size. */
  private static boolean hasSteps(List<double[]> runs, double step) {
    return runs.size() >= MIN_RUNS
        && coherence(runs, step) - coherence(runs, 2 * step) > MIN_CONTRAST;
  }

  /**
   * Returns 1 if all values of each run are whole steps apart, and about 0 if they lie at random.
   */
  private static double coherence(List<double[]> runs, double step) {
    double total = 0;
    for (double[] run : runs) {
      double cosines = 0;
      double sines = 0;
      for (double value : run) {
        cosines += Math.cos(2 * Math.PI * value / step);
        sines += Math.sin(2 * Math.PI * value / step);
      }
      total += (cosines * cosines + sines * sines - RUN_TURNS) / (RUN_TURNS * (RUN_TURNS - 1));
    }
    return total / runs.size();
  }

  /**
   * Undoes the IIR for all runs of turns that are not saturated. But for the removal of the mean,
   * the IIR is {@code (7 + 49/64 z^-1) / (1 - 7/8 z^-1)^2}.
   */
  private static List<double[]> inputs(byte[] samples) {
    List<double[]> runs = new ArrayList<>();
    for (int bunch = 0; bunch < Machine.BUNCHES; bunch++) {
      double[] run = new double[RUN_TURNS];
      double input = 0;
      int taken = -LEAD_TURNS;
      for (int i = bunch + 2 * Machine.BUNCHES; i < samples.length; i += Machine.BUNCHES) {
        int now = samples[i];
        double before = samples[i - Machine.BUNCHES];
        double earlier = samples[i - 2 * Machine.BUNCHES];
        input = (now - 7 / 4.0 * before + 49 / 64.0 * (earlier - input)) / 7;
        if (now == Byte.MIN_VALUE || now == Byte.MAX_VALUE) {
          taken = -LEAD_TURNS - 1;
        } else if (taken >= 0) {
          run[taken] = input;
        }
        if (++taken == RUN_TURNS) {
          runs.add(run.clone());
          taken = 0;
        }
      }
    }
    return runs;
  }
}
