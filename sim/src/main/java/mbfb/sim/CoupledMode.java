package mbfb.sim;

import java.util.Arrays;
import java.util.stream.IntStream;
import mbfb.driver.Machine;
import mbfb.sim.Dispersion.Root;

/**
 * One coupled-bunch mode and the impedance that drives it. Mode m is the line at m times the
 * revolution frequency plus fs. Each bunch excites the impedance in proportion to its current, and
 * all feel the same voltage. The methods work on the bunches' complex amplitudes.
 */
final class CoupledMode {
  private final float[] shapeRe = new float[Machine.BUNCHES];
  private final float[] shapeIm = new float[Machine.BUNCHES];
  private final float[] weightRe = new float[Machine.BUNCHES];
  private final float[] weightIm = new float[Machine.BUNCHES];
  private final float[] termsRe = new float[Machine.BUNCHES];
  private final float[] termsIm = new float[Machine.BUNCHES];
  private final double[] angles;
  private final int end;
  private final double saturation;

  /** The eigenvalue at small amplitudes. */
  private final Root root;

  /** The gain at which the mode just stops growing. */
  private final double saturatedGain;

  // These hold the mode's complex amplitude, as project() last computed it.
  private double modeRe;
  private double modeIm;

  /**
   * Makes the mode {@code number}, which grows at the net rate {@code growth} in 1/s.
   *
   * @param angles how far each bunch turns against fs between two calls of {@link #grow}
   * @param seconds the time between two such calls
   */
  CoupledMode(
      int number,
      double growth,
      SimSettings settings,
      FillPattern fill,
      double[] angles,
      double seconds) {
    this.angles = angles;
    end = fill.end;
    saturation = settings.get(SimSetting.SATURATION);
    double total = IntStream.range(0, end).mapToDouble(b -> fill.currents[b]).sum();
    double[] shares = IntStream.range(0, end).mapToDouble(b -> fill.currents[b] / total).toArray();
    for (int b = 0; b < end; b++) {
      double phase = fill.phase(b, number, fill.fs);
      shapeRe[b] = shares[b] == 0 ? 0 : (float) Math.cos(phase);
      shapeIm[b] = shares[b] == 0 ? 0 : (float) Math.sin(phase);
      weightRe[b] = (float) (shares[b] * shapeRe[b]);
      weightIm[b] = (float) (shares[b] * shapeIm[b]);
    }
    double radiation = 1e3 / settings.get(SimSetting.DAMPING_TIME);
    double size = Math.exp((growth + radiation) * seconds);
    double steadySize = Math.exp(radiation * seconds);
    if (fill.detuned && size > 1) {
      Dispersion dispersion = new Dispersion(Arrays.copyOf(angles, end), shares);
      root = dispersion.solve(size);
      saturatedGain = growth > 0 ? dispersion.solve(steadySize).gain() : root.gain();
    } else {
      root = new Root(size - 1, size, 0);
      saturatedGain = Math.min(size, steadySize) - 1;
    }
  }

  /** Returns how far the mode turns against fs between two calls of {@link #grow}, in radians. */
  double angle() {
    return root.angle();
  }

  /** Returns the size of the mode in the bunches' mean, weighted by their currents. */
  double amplitude(float[] re, float[] im) {
    project(re, im);
    return Math.sqrt(modeRe * modeRe + modeIm * modeIm);
  }

  /**
   * Adds as much of the mode's eigenvector as gives it this amplitude. That is largest in the
   * bunches whose frequency is closest to the mode's.
   */
  void setAmplitude(float[] re, float[] im, double amplitude) {
    float[] vectorRe = shapeRe.clone();
    float[] vectorIm = shapeIm.clone();
    for (int b = 0; root.size() > 1 && b < end; b++) {
      double gapRe = root.size() * Math.cos(root.angle()) - Math.cos(angles[b]);
      double gapIm = root.size() * Math.sin(root.angle()) - Math.sin(angles[b]);
      double squared = gapRe * gapRe + gapIm * gapIm;
      vectorRe[b] = (float) ((shapeRe[b] * gapRe + shapeIm[b] * gapIm) / squared);
      vectorIm[b] = (float) ((shapeIm[b] * gapRe - shapeRe[b] * gapIm) / squared);
    }
    double size = amplitude(vectorRe, vectorIm);
    double inverseRe = modeRe / (size * size);
    double inverseIm = -modeIm / (size * size);
    project(re, im);
    double missingRe = amplitude - modeRe;
    double amountRe = missingRe * inverseRe + modeIm * inverseIm;
    double amountIm = missingRe * inverseIm - modeIm * inverseRe;
    add(re, im, vectorRe, vectorIm, (float) amountRe, (float) amountIm);
  }

  /**
   * Applies the impedance to bunches that have had their radiation damping. The growth falls off
   * with the eighth power of the amplitude, so that it is exponential until close to saturation.
   */
  void grow(float[] re, float[] im) {
    double relative = amplitude(re, im) / saturation;
    double fourth = relative * relative * relative * relative;
    double reduction = (root.gain() - saturatedGain) * fourth * fourth;
    double gain = root.gain() > 0 ? Math.max(0, root.gain() - reduction) : root.gain();
    add(re, im, shapeRe, shapeIm, (float) (gain * modeRe), (float) (gain * modeIm));
  }

  /** The products have loops of their own, because the JIT cannot vectorise a sum of floats. */
  private void project(float[] re, float[] im) {
    for (int b = 0; b < end; b++) {
      termsRe[b] = re[b] * weightRe[b] + im[b] * weightIm[b];
    }
    for (int b = 0; b < end; b++) {
      termsIm[b] = im[b] * weightRe[b] - re[b] * weightIm[b];
    }
    float sumRe = 0;
    float sumIm = 0;
    for (int b = 0; b < end; b += 4) {
      sumRe += (termsRe[b] + termsRe[b + 1]) + (termsRe[b + 2] + termsRe[b + 3]);
      sumIm += (termsIm[b] + termsIm[b + 1]) + (termsIm[b + 2] + termsIm[b + 3]);
    }
    modeRe = sumRe;
    modeIm = sumIm;
  }

  private void add(
      float[] re, float[] im, float[] vectorRe, float[] vectorIm, float amountRe, float amountIm) {
    for (int b = 0; b < end; b++) {
      re[b] += amountRe * vectorRe[b] - amountIm * vectorIm[b];
    }
    for (int b = 0; b < end; b++) {
      im[b] += amountRe * vectorIm[b] + amountIm * vectorRe[b];
    }
  }
}
