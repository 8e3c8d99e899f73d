package mbfb.sim;

import mbfb.driver.Machine;

/** {@code bunch + 7 * turn}, wrapped to 8 bits, in which any lost or misplaced sample shows. */
final class TestPattern implements SignalSource {
  @Override
  public void sample(long turn, int[] counts) {
    int first = 7 * (int) turn;
    for (int bunch = 0; bunch < Machine.BUNCHES; bunch++) {
      counts[bunch] = (byte) (bunch + first);
    }
  }
}
