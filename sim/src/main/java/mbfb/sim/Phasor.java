package mbfb.sim;

/** A unit vector that turns by the same angle in each turn of the ring. */
final class Phasor {
  /** The fraction bits of {@link #cos} and {@link #sin}. */
  static final int FRACTION_BITS = 9;

  static final int ONE = 1 << FRACTION_BITS;

  private double cos = 1;
  private double sin;
  private double stepCos = 1;
  private double stepSin;

  /** Sets the frequency, in cycles a turn. The phase carries on from where it is. */
  void setTune(double tune) {
    stepCos = Math.cos(2 * Math.PI * tune);
    stepSin = Math.sin(2 * Math.PI * tune);
  }

  void advance() {
    // This factor keeps rounding errors from changing the length.
    double correction = 1.5 - 0.5 * (cos * cos + sin * sin);
    double nextCos = (cos * stepCos - sin * stepSin) * correction;
    sin = (sin * stepCos + cos * stepSin) * correction;
    cos = nextCos;
  }

  int cos() {
    return (int) Math.rint(cos * ONE);
  }

  int sin() {
    return (int) Math.rint(sin * ONE);
  }
}
