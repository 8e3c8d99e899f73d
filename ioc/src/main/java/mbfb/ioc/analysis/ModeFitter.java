package mbfb.ioc.analysis;

import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import org.apache.commons.numbers.complex.Complex;
import org.jspecify.annotations.Nullable;

/**
 * Fits a growing or decaying oscillation to stretches of one mode's signal, by least squares. It
 * works on the samples and not on their envelope, because a fast instability may be left alone for
 * only two or three periods, which an envelope's window would use up.
 */
final class ModeFitter {
  /** A stretch must be this many periods of fs long. */
  private static final double SHORTEST = 1.5;

  private static final int ITERATIONS = 8;

  /** The iteration has settled once a step is this share of the uncertainty. */
  private static final double SETTLED = 0.1;

  /** A fit that ends further than this share from fs has found something else. */
  private static final double FARTHEST = 0.4;

  /**
   * A random walk over the time T that leaves the variance v about a fitted line has tilted that
   * line with the variance 18 v / T^2. That is this many times v over the variance of the times.
   */
  private static final double RANDOM_WALK = 1.5;

  /**
   * A mode at rest is a balance between the noise that kicks it and the feedback's damping. Taking
   * that damping to be this rate, in 1/s, gives a bound on the kicks.
   */
  private static final double REST_DAMPING = 2000;

  /**
   * One step of the iteration. The pole is per sample, and relative to fs.
   *
   * @param amplitude the complex amplitude at the origin
   * @param leverage the sum that the noise's power is divided by to give the pole's variance
   */
  private record Solution(
      Complex pole, Complex amplitude, double leverage, ComplexSeries residual) {}

  private final ComplexSeries signal;
  private final List<ComplexSeries> intruders;
  private final ModeBackground background;
  private final double fs;
  private final double sampleHz;
  private final double carrier;
  private final int period;

  /**
   * Takes a signal that was demodulated at fs, and the rate of its samples.
   *
   * @param intruders the signals of other modes, of which this one may hold any multiple
   */
  ModeFitter(
      ComplexSeries signal,
      List<ComplexSeries> intruders,
      ModeBackground background,
      double fs,
      double sampleHz) {
    this.signal = signal;
    this.intruders = intruders;
    this.background = background;
    this.fs = fs;
    this.sampleHz = sampleHz;
    carrier = 2 * Math.PI * fs / sampleHz;
    period = (int) Math.round(sampleHz / fs);
  }

  /**
   * Fits the samples from one index up to another.
   *
   * @param peak an index, in or near the stretch, at which the mode is large
   * @return null if the stretch is too short, or shows no oscillation near fs
   */
  @Nullable ExponentialFit fit(int from, int until, int peak) {
    if (until - from < SHORTEST * period) {
      return null;
    }
    int origin = Math.max(from, Math.min(until, peak));
    // A long stretch needs the frequency to be known well, so the fit grows out from the peak.
    Solution found = null;
    for (int size = 0, wanted = 3 * period; size < until - from; wanted *= 2) {
      size = wanted * 1.5 > until - from ? until - from : wanted;
      int first = Math.max(from, Math.min(until - size, origin - size / 2));
      found = solve(first, size, origin, found == null ? Complex.ZERO : found.pole());
      if (found == null) {
        return null;
      }
    }
    return found == null ? null : describe(found, from, until, origin);
  }

  /** Iterates by Gauss and Newton's method, with the background and the mirror image taken out. */
  private @Nullable Solution solve(int first, int size, int origin, Complex start) {
    UnaryOperator<ComplexSeries> whitening = background.whitening(size);
    ComplexSeries white = whitening.apply(signal.slice(first, first + size));
    Complex pole = start;
    for (int i = 0; i < ITERATIONS; i++) {
      // The samples are real, so mode 480 - m shows in this signal at -fs, with a rate of its own.
      ComplexSeries image =
          ComplexSeries.exponential(
              pole.conj().subtractImaginary(2 * carrier), origin - first, size);
      List<ComplexSeries> others = new ArrayList<>();
      others.add(whitening.apply(image));
      others.add(without(whitening.apply(image.timesDistanceFrom(0)), others));
      for (ComplexSeries intruder : intruders) {
        others.add(without(whitening.apply(intruder.slice(first, first + size)), others));
      }
      ComplexSeries model = ComplexSeries.exponential(pole, origin - first, size);
      ComplexSeries data = without(white, others);
      ComplexSeries shape = without(whitening.apply(model), others);
      others.add(shape);
      ComplexSeries slope =
          without(whitening.apply(model.timesDistanceFrom(origin - first)), others);

      Complex amplitude = shape.dot(data).divide(shape.energy());
      Complex step = slope.dot(data).divide(slope.energy()).divide(amplitude);
      double leverage = amplitude.norm() * slope.energy();
      // The linear model holds only for a step that changes the shape a little.
      double reach = Math.sqrt(shape.energy() / slope.energy()) / 2;
      pole = pole.add(step.multiply(Math.min(1, reach / step.abs())));
      if (!pole.isFinite() || pole.abs() > FARTHEST * carrier) {
        return null;
      }
      boolean settled = step.norm() * leverage < SETTLED * SETTLED * background.noisePower();
      if (settled || i == ITERATIONS - 1) {
        return new Solution(pole, amplitude, leverage, data.minus(amplitude, shape));
      }
    }
    return null;
  }

  private ExponentialFit describe(Solution found, int from, int until, int origin) {
    double level = background.level();
    ComplexSeries model = ComplexSeries.exponential(found.pole(), origin - from, until - from);
    double energy = found.amplitude().norm() * model.energy();

    // Only what is left near the mode's own frequency bends the fit.
    ComplexSeries near =
        found
            .residual()
            .times(ComplexSeries.line(-found.pole().getImaginary(), until - from))
            .movingMean(period);
    double weights = 0;
    double weighted = 0;
    for (int k = 0; k < near.size(); k++) {
      double weight = model.get(k + period / 2).norm();
      weights += weight;
      weighted += weight * near.get(k).norm();
    }
    double scatter = weighted / weights / 2;
    double points = Math.pow(model.energy(), 2) / model.times(model).energy();

    double fromNoise = background.noisePower() / 2 / found.leverage();
    double fromKicks = background.beamPower() * REST_DAMPING / sampleHz / energy;
    // Noise that kicks the beam makes it wander. A motion that is not exponential shows here too.
    double tilt = Math.sqrt(RANDOM_WALK * points / found.leverage());
    double fromScatter = tilt * tilt * Math.max(0, scatter - level * level / 4);
    double explained = Math.pow(found.pole().getReal(), 2) * found.leverage();
    return new ExponentialFit(
        found.pole().getReal() * sampleHz,
        Math.sqrt(fromNoise + fromKicks + fromScatter) * sampleHz,
        fs + found.pole().getImaginary() * sampleHz / (2 * Math.PI),
        from / sampleHz,
        until / sampleHz,
        found.amplitude().abs() * model.get(0).abs(),
        explained / (explained + 2 * scatter * points),
        tilt * sampleHz);
  }

  /** Removes from a series its parts along some directions, which must be orthogonal. */
  private static ComplexSeries without(ComplexSeries series, List<ComplexSeries> directions) {
    ComplexSeries rest = series;
    for (ComplexSeries direction : directions) {
      rest = rest.minus(direction.dot(rest).divide(direction.energy()), direction);
    }
    return rest;
  }
}
