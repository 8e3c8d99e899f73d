package mbfb.sim;

import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;

/** One bunch's filter from the manual's figures 5 to 8, in numbers that cannot overflow. */
final class FilterModel {
  private final List<BigInteger> downsampled = new ArrayList<>();
  private BigInteger first = BigInteger.ZERO;
  private BigInteger second = BigInteger.ZERO;
  private BigInteger offset = BigInteger.ZERO;
  private int turn;
  private int held;
  int iirSaturations;
  int firSaturations;

  int next(int sample, int iirGain, int firGain, int[] taps) {
    BigInteger x = BigInteger.valueOf(sample).multiply(BigInteger.TWO.pow(14));
    first = leak(first, 8).add(x);
    second = leak(second, 8).add(first);
    offset = leak(offset, 512).add(x);
    if (turn++ % 16 == 0) {
      BigInteger iir =
          floorDivide(
              second.multiply(BigInteger.valueOf(8)).subtract(offset),
              BigInteger.TWO.pow(24 - iirGain));
      iirSaturations += iir.bitLength() > 15 ? 1 : 0;
      downsampled.add(0, saturate(iir, 16));
      BigInteger sum = BigInteger.ZERO;
      for (int k = 0; k < Math.min(16, downsampled.size()); k++) {
        sum = sum.add(downsampled.get(k).multiply(BigInteger.valueOf(taps[k])));
      }
      BigInteger fir = floorDivide(sum, BigInteger.TWO.pow(28 - firGain));
      firSaturations += fir.bitLength() > 7 ? 1 : 0;
      held = saturate(fir, 8).intValueExact();
    }
    return held;
  }

  /** (n - 1) / n of the value, rounded up. */
  private static BigInteger leak(BigInteger value, int n) {
    return floorDivide(value.multiply(BigInteger.valueOf(1L - n)), BigInteger.valueOf(n)).negate();
  }

  private static BigInteger floorDivide(BigInteger value, BigInteger divisor) {
    return value.subtract(value.mod(divisor)).divide(divisor);
  }

  private static BigInteger saturate(BigInteger value, int bits) {
    BigInteger limit = BigInteger.TWO.pow(bits - 1);
    return value.max(limit.negate()).min(limit.subtract(BigInteger.ONE));
  }
}
