package mbfb.ioc.analysis;

import static mbfb.ioc.analysis.Signals.F0;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class FirDesignTest {
  /** The filter's output for a cosine, as an amplitude and a phase in degrees. */
  private static double[] response(int[] taps, double hertz) {
    double atPeak = 0;
    double aQuarterEarlier = 0;
    for (int k = 0; k < 16; k++) {
      double angle = -2 * Math.PI * hertz * 16 * k / F0;
      atPeak += taps[k] * Math.cos(angle);
      aQuarterEarlier += taps[k] * Math.cos(angle - Math.PI / 2);
    }
    return new double[] {
      Math.hypot(atPeak, aQuarterEarlier), Math.toDegrees(Math.atan2(aQuarterEarlier, atPeak))
    };
  }

  @Test
  void sixteenTapsHaveThePhaseAndOneGainFromTwoToTenKilohertz() {
    for (int hertz = 2000; hertz <= 10_000; hertz += 250) {
      double gain = response(new FirDesign(hertz, 0, 16, 100).taps(F0), hertz)[0];
      int largest = 0;
      for (int degrees = -360; degrees <= 360; degrees += 5) {
        int[] taps = new FirDesign(hertz, degrees, 16, 100).taps(F0);
        double[] response = response(taps, hertz);
        assertThat(Math.IEEEremainder(response[1] - degrees, 360)).isCloseTo(0, within(0.01));
        assertThat(response[0]).isCloseTo(gain, withinPercentage(0.01));
        largest = Math.max(largest, Arrays.stream(taps).map(Math::abs).max().orElseThrow());
      }
      assertThat(largest).isBetween(32_700, 32_767);
    }
  }

  @Test
  void anyDesignFitsTheRegistersAndSumsToZero() {
    Random random = new Random(1);
    for (int i = 0; i < 5000; i++) {
      double hertz = random.nextDouble(500, 25_000);
      double percent = i % 2 == 0 ? 100 : random.nextDouble(1, 100);
      FirDesign design =
          new FirDesign(hertz, random.nextDouble(-360, 360), random.nextInt(3, 17), percent);
      int[] taps = design.taps(F0);
      assertThat(Arrays.stream(taps).sum()).as("%s", design).isZero();
      assertThat(Arrays.stream(taps)).hasSize(16).allMatch(tap -> tap == (short) tap.intValue());
      assertThat(IntStream.range(design.length(), 16).map(k -> taps[k])).allMatch(tap -> tap == 0);
      if (hertz > 2000 && percent == 100) {
        assertThat(Math.IEEEremainder(response(taps, hertz)[1] - design.degrees(), 360))
            .as("%s", design)
            .isCloseTo(0, within(0.5));
      }
    }
  }
}
