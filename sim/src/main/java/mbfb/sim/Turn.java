package mbfb.sim;

import mbfb.driver.Machine;

/**
 * One turn of signed 8-bit samples. They are kept as ints for arithmetic, and converted to the
 * RAM's bytes when those are needed.
 */
final class Turn {
  private final int[] counts = new int[Machine.BUNCHES];
  private final byte[] bytes = new byte[Machine.BUNCHES];
  private boolean packed = true;

  int[] counts() {
    return counts;
  }

  /** The same array as {@link #counts}, for a caller that is about to change it. */
  int[] edit() {
    packed = false;
    return counts;
  }

  byte[] bytes() {
    if (!packed) {
      for (int b = 0; b < Machine.BUNCHES; b++) {
        bytes[b] = (byte) counts[b];
      }
      packed = true;
    }
    return bytes;
  }
}
