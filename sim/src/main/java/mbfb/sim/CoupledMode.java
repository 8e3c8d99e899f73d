package mbfb.sim;

import mbfb.driver.Machine;

/**
 * One coupled-bunch mode and the impedance that drives it. Mode m is the line at m times the
 * revolution frequency plus fs. The methods work on the bunches' complex amplitudes.
 */
final class CoupledMode {
  private final float[] shapeRe = new float[Machine.BUNCHES];
  private final float[] shapeIm = new float[Machine.BUNCHES];
  private int bunches;
  private double growth;
  private double radiation;
  private double saturation;
  private double seconds;

  // These hold the mode's complex amplitude, as project() last computed it.
  private double modeRe;
  private double modeIm;

  /**
   * Chooses the mode and the number of filled buckets. A negative mode number turns the mode off.
   */
  void setShape(int number, double tune, int filled) {
    bunches = number < 0 ? 0 : filled;
    for (int b = 0; b < bunches; b++) {
      double angle = 2 * Math.PI * (number + tune) * b / Machine.BUNCHES;
      shapeRe[b] = (float) Math.cos(angle);
      shapeIm[b] = (float) Math.sin(angle);
    }
  }

  /**
   * Sets how the mode grows.
   *
   * @param growth the growth rate at small amplitudes, net of radiation damping, in 1/s
   * @param radiation the radiation damping rate, in 1/s
   * @param saturation the amplitude at which an unstable mode stops growing
   * @param seconds the time between two calls of {@link #grow}
   */
  void setGrowth(double growth, double radiation, double saturation, double seconds) {
    this.growth = growth;
    this.radiation = radiation;
    this.saturation = saturation;
    this.seconds = seconds;
  }

  double amplitude(float[] re, float[] im) {
    project(re, im);
    return Math.sqrt(modeRe * modeRe + modeIm * modeIm);
  }

  void setAmplitude(float[] re, float[] im, double amplitude) {
    project(re, im);
    add(re, im, amplitude - modeRe, -modeIm);
  }

  /**
   * Applies the impedance to bunches that have had their radiation damping. The growth falls off
   * with the eighth power of the amplitude, so that it is exponential until close to saturation.
   */
  void grow(float[] re, float[] im) {
    if (bunches == 0) {
      return;
    }
    double relative = amplitude(re, im) / saturation;
    double fourth = relative * relative * relative * relative;
    double net = growth > 0 ? Math.max(-radiation, growth * (1 - fourth * fourth)) : growth;
    double gain = Math.expm1((net + radiation) * seconds);
    add(re, im, gain * modeRe, gain * modeIm);
  }

  private void project(float[] re, float[] im) {
    float sumRe = 0;
    float sumIm = 0;
    for (int b = 0; b < bunches; b++) {
      sumRe += re[b] * shapeRe[b] + im[b] * shapeIm[b];
      sumIm += im[b] * shapeRe[b] - re[b] * shapeIm[b];
    }
    modeRe = sumRe / bunches;
    modeIm = sumIm / bunches;
  }

  private void add(float[] re, float[] im, double amountRe, double amountIm) {
    float c = (float) amountRe;
    float s = (float) amountIm;
    for (int b = 0; b < bunches; b++) {
      re[b] += c * shapeRe[b] - s * shapeIm[b];
    }
    for (int b = 0; b < bunches; b++) {
      im[b] += c * shapeIm[b] + s * shapeRe[b];
    }
  }
}
