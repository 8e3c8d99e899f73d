package mbfb.sim;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** From the pickup through the registers, the link and the DAC to the kicker. */
class FilterChainTest {
  @Test
  void equalsTheBigIntegerModelOnRandomInputAndSettings() throws Exception {
    Random random = new Random(20061213);
    Bench bench = new Bench();
    bench.start(0, 0, 400); // with the default cable, exactly one turn
    int[] input = new int[480];
    bench.pickup = (turn, bunch) -> input[bunch];
    FilterModel[] models = Stream.generate(FilterModel::new).limit(480).toArray(FilterModel[]::new);
    int[] previous = new int[480];
    int inRange = 0;

    for (int round = 0; round < 28; round++) {
      int iirGain = round % 25;
      int firGain = round * 11 % 28;
      int bunchGain = random.nextInt(28);
      int chosen = round == 0 ? 479 : random.nextInt(480);
      int[] taps = random.ints(16, -32768, 32768).map(tap -> tap >> random.nextInt(16)).toArray();
      if (round % 7 == 6) {
        taps = random.ints(16, 0, 2).map(bit -> bit == 0 ? -32768 : 32767).toArray();
      }
      bench.setFilter(iirGain, firGain, bunchGain, chosen, taps);
      for (int turn = 0; turn < 53; turn++) {
        for (int bunch = 0; bunch < 480; bunch++) {
          // Some bunches sit on a rail and then jump to the other, the IIR's worst case.
          int rail = (round < 24) == (bunch % 2 == 0) ? -300 : 300;
          input[bunch] = bunch < 20 ? rail : random.nextInt(-150, 150) >> (bunch % 8);
        }
        bench.crate.step(1);
        assertThat(bench.lastKicks()).as("round %d, turn %d", round, turn).isEqualTo(previous);
        for (int bunch = 0; bunch < 480; bunch++) {
          int clipped = Math.max(-128, Math.min(127, input[bunch]));
          previous[bunch] =
              models[bunch].next(clipped, iirGain, bunch == chosen ? bunchGain : firGain, taps);
          inRange += Math.abs(previous[bunch]) > 1 && Math.abs(previous[bunch]) < 127 ? 1 : 0;
        }
      }
    }
    assertThat(inRange).isGreaterThan(100_000);
    assertThat(Stream.of(models).mapToInt(model -> model.iirSaturations).sum()).isGreaterThan(1000);
    assertThat(Stream.of(models).mapToInt(model -> model.firSaturations).sum()).isGreaterThan(1000);
  }

  @Test
  void firstOutputIsAsWorkedOutByHand() throws Exception {
    Bench bench = new Bench();
    bench.pickup = (turn, bunch) -> 100;
    // The IIR gives 7 * 100 * 2^14; gain 10 leaves 700; times 1000, at gain 15, is 85.
    bench.setFilter(10, 15, 14, 7, 1000);
    bench.start(0, 0, 400);
    bench.crate.step(17);

    assertThat(bench.kicks.get(1)[0]).isEqualTo(85);
    assertThat(bench.kicks.get(1)[7]).isEqualTo(42);
    assertThat(bench.kicks.get(16)).as("held for 16 turns").isEqualTo(bench.kicks.get(1));
  }

  @Test
  void aBunchsOffsetCancels() throws Exception {
    Bench bench = new Bench();
    bench.pickup = (turn, bunch) -> bunch % 200 - 100;
    bench.setFilter(9, 14, 14, 0, 16384);
    bench.start(0, 0, 400);
    bench.crate.step(8000);

    assertThat(bench.kicks.get(100)[0]).isEqualTo(-128);
    assertThat(bench.lastKicks()).containsOnly(-1, 0);
  }
}
