package mbfb.sim;

import static mbfb.sim.Bench.ADC;
import static mbfb.sim.Bench.CONTROL;
import static mbfb.sim.Bench.DAC;
import static mbfb.sim.Bench.DELAY;
import static mbfb.sim.Bench.LAST;
import static mbfb.sim.Bench.RAM;
import static mbfb.sim.Bench.STATUS;
import static mbfb.sim.Bench.STOP;
import static mbfb.sim.Bench.TRIGGER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FirmwareTest {
  private Bench bench;

  @BeforeEach
  void powerUp() throws IOException {
    bench = new Bench();
  }

  private void usePattern(int last) throws IOException {
    bench.crate.settings().set(SimSetting.SOURCE, 1);
    bench.write(ADC + LAST, last);
  }

  private boolean isRecording(long board) {
    int before = bench.read(board + STOP);
    bench.crate.step(2);
    return bench.read(board + STOP) != before;
  }

  @Test
  void resetStopsTheBoardAndRestoresItsDefaults() throws Exception {
    int factoryPhase = bench.read(ADC + 0x120);
    bench.crate.startFeedback();
    bench.write(ADC + 0x120, 0x01020000);
    bench.write(ADC + LAST, 239);
    bench.crate.step(5);
    bench.write(ADC + CONTROL, 0x80000001);
    bench.crate.step(5);

    assertThat(bench.read(ADC + CONTROL)).isEqualTo(0x1000);
    assertThat(bench.read(ADC + STATUS)).isEqualTo(1);
    assertThat(bench.read(ADC + LAST)).isEqualTo(0xFFFEF);
    assertThat(bench.read(ADC + 0x120)).isEqualTo(factoryPhase);
    assertThat(
            IntStream.of(STOP, TRIGGER, DELAY, 0x1A0, 0x1C0, 0x200)
                .map(offset -> bench.read(ADC + offset)))
        .containsOnly(0);
    assertThat(bench.read(DAC + STATUS)).as("started, starved and empty").isEqualTo(0x01010001);
  }

  @Test
  void statusAndIdentityCannotBeWrittenAndGapsGiveBusErrors() throws Exception {
    for (int offset : new int[] {STATUS, 0x20, STOP, 0x200}) {
      bench.write(DAC + offset, 0x1234);
    }
    assertThat(IntStream.of(STATUS, 0x20, STOP, 0x200).map(offset -> bench.read(DAC + offset)))
        .containsExactly(0x01000001, 0x0DAC0100, 0, 0);
    assertThatThrownBy(() -> bench.write(ADC + 0x200000, 0))
        .hasMessage("bus error writing 0x02A00000");
  }

  @ParameterizedTest
  @CsvSource({"0,false,true", "1,true,true", "2,false,false", "3,false,false"})
  void theRunModeDecidesWhatStartsABoard(int mode, boolean onEnable, boolean onTimer)
      throws Exception {
    bench.write(DAC + CONTROL, mode << 20 | 1);
    bench.write(ADC + CONTROL, mode << 20 | 1);
    assertThat(isRecording(ADC)).isEqualTo(onEnable);
    assertThat(isRecording(DAC)).isEqualTo(onEnable);

    bench.write(ADC + TRIGGER, 1);
    assertThat(isRecording(ADC)).isEqualTo(onTimer);
    assertThat(bench.read(DAC + STATUS) >> 16 & 1).isEqualTo(onTimer ? 1 : 0);

    bench.write(ADC + CONTROL, mode << 20);
    assertThat(isRecording(ADC) || isRecording(DAC)).isFalse();
  }

  @Test
  void theTimerHasToBeArmedAgainAndStartsOnlyEnabledBoards() throws Exception {
    bench.write(ADC + TRIGGER, 1);
    bench.write(ADC + CONTROL, 1);
    bench.write(ADC + TRIGGER, 1);
    assertThat(isRecording(ADC)).isFalse();

    bench.write(ADC + TRIGGER, 0);
    bench.write(ADC + TRIGGER, 1);
    assertThat(isRecording(ADC)).isTrue();
    assertThat(bench.read(DAC + STATUS) >> 16 & 1).isZero();
  }

  @ParameterizedTest
  @CsvSource({"0x02800000,0", "0x03000000,1"})
  void fpdpResetOnEitherBoardCutsTheLink(long board, int adcValid) throws Exception {
    bench.start(0, 0, 400);
    bench.write(board + CONTROL, 0x1001);

    assertThat(isRecording(ADC)).isTrue();
    assertThat(isRecording(DAC)).isFalse();
    assertThat(bench.read(ADC + STATUS) >> 21).isEqualTo(adcValid);
    assertThat(bench.read(DAC + STATUS) >> 21 & 1).isZero();
  }

  /** The pickup gives 100, the filter makes 85 of it, and the RAMs hold 11 and 22 at first. */
  @ParameterizedTest
  @CsvSource({
    "0,0,100,85,85", "0,1,100,22,85", "0,2,100,22,22", "0,3,100,85,0",
    "1,0,11,85,85", "1,1,11,22,85", "1,2,11,22,22", "1,3,11,85,0",
    "2,0,11,11,11", "2,1,11,22,11", "2,2,11,22,22", "2,3,11,11,0",
    "3,0,100,22,0", "3,1,100,22,0", "3,2,100,22,22", "3,3,100,22,0"
  })
  void commuteRoutesTheData(int adcMode, int dacMode, int adcRam, int dacRam, int kick)
      throws Exception {
    bench.pickup = (turn, bunch) -> 100;
    bench.setFilter(10, 15, 15, 0, 1000);
    bench.write(ADC + RAM + 4, 0x0B0B0B0B);
    bench.write(DAC + RAM + 4, 0x16161616);
    bench.start(adcMode, dacMode, 400);
    bench.crate.step(2);

    assertThat(new int[] {bench.sample(ADC, 5), bench.sample(DAC, 5), bench.kicks.get(1)[5]})
        .containsExactly(adcRam, dacRam, kick);
  }

  @ParameterizedTest
  @CsvSource({
    "400,400,1,10",
    "400,401,1,11",
    "400,389,0,479",
    "400,880,2,10",
    "17,17,1,10",
    "1000,1000,3,10"
  })
  void theDelayDecidesWhichBunchIsKicked(int cable, int delay, int turn, int bunch)
      throws Exception {
    bench.crate.settings().set(SimSetting.DELAY, cable);
    bench.write(DAC + RAM + 8, 0x00008000); // bunch 10 of the first turn
    bench.start(0, 2, delay);
    bench.write(ADC + DELAY, 77); // counts only from the next trigger
    bench.crate.step(5);

    assertThat(bench.kicks.get(turn)[bunch]).isEqualTo(-128);
    assertThat(bench.kicks.stream().flatMapToInt(IntStream::of).filter(kick -> kick != 0))
        .hasSize(1);
  }

  @ParameterizedTest
  @CsvSource({"0,0x09", "3,0x01", "400,0x00", "4099,0x02", "8195,0x06", "16384,0x0E"})
  void theFifoFlagsFollowFromTheDelay(int delay, int flags) throws Exception {
    bench.start(0, 0, delay);
    assertThat(bench.read(DAC + STATUS)).isEqualTo(flags << 24 | 0x210001);
  }

  @Test
  void theRingWrapsAndTheOldestWordFollowsTheStopAddress() throws Exception {
    usePattern(0xFFFEF);
    bench.start(0, 0, 400);
    bench.crate.step(8738 + 3);

    int stop = bench.read(ADC + STOP);
    assertThat(stop).as("in mid-turn").isBetween(240, 358);
    int newest = stop * 4 + 3;
    assertThat(bench.sample(ADC, newest)).isEqualTo((byte) (newest % 480 + 7 * 8740));
    assertThat(bench.sample(ADC, newest + 1)).isEqualTo((byte) ((newest + 1) % 480 + 7 * 2));
    assertThat(bench.read(ADC + RAM + 4L * 0xFFFEF)).isEqualTo(0xC3C4C5C6);
    assertThat(bench.read(ADC + RAM + 4L * 0xFFFF0)).isZero();
  }

  @Test
  void aFrozenRamKeepsItsStopAddressAndResumesWithTheRightBunch() throws Exception {
    usePattern(10 * 120 - 1);
    bench.start(0, 0, 400);
    bench.crate.step(13);
    bench.write(ADC + CONTROL, 0x11);
    assertThat(isRecording(ADC)).isFalse();
    assertThat(isRecording(DAC)).as("the feedback runs on").isTrue();

    bench.write(ADC + CONTROL, 0x01);
    bench.crate.step(2);
    assertThat(bench.sample(ADC, 7 * 480 + 9)).isEqualTo((byte) (9 + 7 * 17));
    assertThat(bench.sample(ADC, 6 * 480 + 9)).as("an old turn").isEqualTo(9 + 7 * 6);
  }

  @Test
  void aLastAddressThatIsNotWholeTurnsMakesTheBunchesJump() throws Exception {
    bench.pickup = (turn, bunch) -> bunch / 4;
    bench.write(ADC + LAST, 10 * 120 + 4);
    bench.start(0, 0, 400);
    bench.crate.step(2);
    assertThat(bench.sample(ADC, 0)).isZero();
    bench.crate.step(10);
    assertThat(bench.sample(ADC, 0)).isEqualTo(5);
  }
}
