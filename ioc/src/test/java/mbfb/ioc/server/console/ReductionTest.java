package mbfb.ioc.server.console;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import mbfb.db.value.Elements;
import mbfb.ioc.server.console.Request.View;
import org.junit.jupiter.api.Test;

class ReductionTest {
  @Test
  void aShortArrayStaysWhole() {
    Reduction trace = Reduction.of(Elements.of(new double[] {1.5, Double.NaN, -3}), View.TRACE, 0);

    assertThat(trace.numbers).containsExactly(1.5f, Float.NaN, -3f);
    assertThat(trace.step).isEqualTo(1);
  }

  @Test
  void aLongArrayKeepsEverySpikeInItsPlace() {
    short[] samples = new short[1_000_003];
    samples[500_000] = -77;
    samples[1_000_002] = 99;

    Reduction trace = Reduction.of(Elements.of(samples), View.TRACE, 0);

    assertThat(trace.numbers.length).isBetween(16_000, 16_384);
    assertThat(trace.numbers[500_000 / (2 * trace.step) * 2]).isEqualTo(-77);
    assertThat(trace.numbers).endsWith(99).containsOnlyOnce(-77, 99);
  }

  /** Each bunch has an offset, and bunch 7 a square wave of amplitude 10 and period 8 turns. */
  private static Elements capture(int turns) {
    short[] samples = new short[turns * 480];
    for (int i = 0; i < samples.length; i++) {
      int wave = i / 480 % 8 < 4 ? 10 : -10;
      samples[i] = (short) (i % 480 % 50 + (i % 480 == 7 ? wave : 0));
    }
    return Elements.of(samples);
  }

  @Test
  void aMapShowsTheNewestTurnsWithoutTheOffsets() {
    Reduction map = Reduction.of(capture(1600), View.MOTION, 800);

    assertThat(map.numbers).hasSize(400 * 480);
    assertThat(map.step).isEqualTo(2);
    assertThat(map.first).isEqualTo(800);
    for (int cell = 0; cell < 8 * 480; cell++) {
      assertThat(map.numbers[cell]).isEqualTo(cell % 480 != 7 ? 0 : cell / 480 % 4 < 2 ? 10 : -10);
    }
  }

  @Test
  void anEnvelopeKeepsTheMotionThatARowsMeanCancels() {
    assertThat(Reduction.of(capture(3200), View.MOTION, 0).numbers[7]).isZero();
    assertThat(Reduction.of(capture(3200), View.ENVELOPE, 0).numbers[7])
        .isCloseTo(10, within(1e-5f));
  }

  @Test
  void lessThanATurnMakesAnEmptyMap() {
    assertThat(Reduction.of(Elements.of(new short[479]), View.MOTION, 400).numbers).isEmpty();
  }
}
