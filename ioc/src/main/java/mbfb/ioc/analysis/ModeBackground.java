package mbfb.ioc.analysis;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.UnaryOperator;
import org.apache.commons.numbers.complex.Complex;
import org.jtransforms.fft.DoubleFFT_1D;

/**
 * What one mode's signal holds with the beam at rest: noise around fs, and steady lines such as
 * mains harmonics, spurs and quadrupole motion. Frequencies are in radians a sample, relative to
 * fs.
 */
final class ModeBackground {
  /** Noise alone hardly ever exceeds its median power by this factor. */
  private static final double LINE_OVER_MEDIAN = 30;

  /** What lies within this share of fs is the mode's own motion, and no disturbance. */
  private static final double OWN_BAND = 0.3;

  private static final int MOST_LINES = 8;

  /** The feedback acts on a line too, so opening the loop changes its power up to this much. */
  private static final double LINE_CHANGE = 2;

  /** At least this share of the power at rest is taken to be motion of the beam. */
  private static final double LEAST_BEAM_SHARE = 0.1;

  private record Line(double radians, double power) {}

  /** A direction in which a series is shrunk, by a share of 1 at most. */
  private record Shrink(ComplexSeries direction, double shareOverEnergy) {
    ComplexSeries apply(ComplexSeries series) {
      return series.minus(direction.dot(series).multiply(shareOverEnergy), direction);
    }
  }

  private final double level;
  private final double beamPower;
  private final double carrier;
  private final List<Line> lines;

  /**
   * Finds the lines in a mode's signal at rest.
   *
   * @param level the RMS of the mode's envelope at rest
   * @param carrier fs, in radians a sample
   */
  ModeBackground(ComplexSeries rest, double level, double carrier) {
    this.level = level;
    this.carrier = carrier;
    double[] power = spectrum(rest);
    double median = Series.median(power);
    double threshold = LINE_OVER_MEDIAN * median;
    // The mean of noise power is 1.44 times its median, and a shorter window takes in more of it.
    double measuring = 1.44 * median * rest.size() / (4 * Math.PI / carrier);
    beamPower = Math.max(LEAST_BEAM_SHARE * level * level, level * level - measuring);
    List<Line> found = new ArrayList<>();
    for (int bin = 0; bin < power.length; bin++) {
      double before = power[Math.floorMod(bin - 1, power.length)];
      double after = power[(bin + 1) % power.length];
      if (power[bin] > threshold && power[bin] >= before && power[bin] > after) {
        double cycles = (bin + Series.peakOffset(before, power[bin], after)) / power.length;
        double radians = 2 * Math.PI * Math.IEEEremainder(cycles, 1);
        if (Math.abs(radians) > OWN_BAND * carrier) {
          found.add(new Line(radians, LINE_CHANGE * power[bin]));
        }
      }
    }
    lines =
        found.stream()
            .sorted(Comparator.comparingDouble(line -> -line.power()))
            .limit(MOST_LINES)
            .toList();
  }

  double level() {
    return level;
  }

  /** Returns the part of the level's square that is not the ADC's own noise. */
  double beamPower() {
    return beamPower;
  }

  /** Returns the power of the white noise on each sample that would give the envelope its level. */
  double noisePower() {
    double window = 2 * (2 * Math.PI / carrier);
    return level * level * window / 1.5;
  }

  /**
   * Returns a linear map of series of one length, after which the background is white noise. It
   * removes the bunches' offsets, and shrinks each line by as much as the line exceeds the noise.
   * Removing the lines altogether would leave nothing of a series that is only a few periods long.
   */
  UnaryOperator<ComplexSeries> whitening(int size) {
    List<Shrink> shrinks = new ArrayList<>();
    UnaryOperator<ComplexSeries> whitening =
        series -> {
          ComplexSeries result = series;
          for (Shrink shrink : shrinks) {
            result = shrink.apply(result);
          }
          return result;
        };
    shrinks.add(new Shrink(ComplexSeries.line(-carrier, size), 1.0 / size));
    for (Line line : lines) {
      ComplexSeries direction = whitening.apply(ComplexSeries.line(line.radians(), size));
      double energy = Math.max(Double.MIN_NORMAL, direction.energy());
      double kept = 1 / Math.sqrt(1 + line.power() * energy / noisePower());
      shrinks.add(new Shrink(direction, (1 - kept) / energy));
    }
    return whitening;
  }

  /** Returns the squared amplitude at each frequency, through a Hann window. */
  private static double[] spectrum(ComplexSeries series) {
    int size = series.size();
    int bins = 4 * Integer.highestOneBit(size - 1);
    double[] values = new double[2 * bins];
    for (int k = 0; k < size; k++) {
      Complex value = series.get(k).multiply((1 - Math.cos(2 * Math.PI * (k + 0.5) / size)) / size);
      values[2 * k] = value.getReal();
      values[2 * k + 1] = value.getImaginary();
    }
    new DoubleFFT_1D(bins).complexForward(values);
    double[] power = new double[bins];
    for (int bin = 0; bin < bins; bin++) {
      power[bin] = values[2 * bin] * values[2 * bin] + values[2 * bin + 1] * values[2 * bin + 1];
    }
    return power;
  }
}
