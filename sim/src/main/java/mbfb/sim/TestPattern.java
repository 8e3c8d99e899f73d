package mbfb.sim;

import mbfb.driver.Machine;

/**
 * The test pattern {@code bunch + 7 * turn}, wrapped to 8 bits. Any lost or misplaced sample shows
 * in it.
 */
final class TestPattern implements SignalSource {
  @Override
  public void sample(long turn, int[] counts) {
    int first = 7 * (int) turn;
    for (int bunch = 0; bunch < Machine.BUNCHES; bunch++) {
      counts[bunch] = (byte) (bunch + first);
    }
  }
}
