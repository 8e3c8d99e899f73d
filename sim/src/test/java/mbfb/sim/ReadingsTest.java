package mbfb.sim;

import static mbfb.sim.Bench.ADC;
import static mbfb.sim.Bench.CONTROL;
import static mbfb.sim.Bench.DAC;
import static mbfb.sim.Bench.LAST;
import static mbfb.sim.Bench.RAM;
import static mbfb.sim.Bench.STATUS;
import static mbfb.sim.Bench.STOP;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import mbfb.driver.BoardType;
import mbfb.driver.Firmware;
import mbfb.driver.SampleFormat;
import mbfb.driver.bus.VmeBus;
import mbfb.driver.bus.Window;
import mbfb.driver.crate.CrateSetup;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Each other reading of the manual, and each fault that commissioning names, by raw accesses. */
class ReadingsTest {
  private static final int OVERFLOW = 1 << 27;
  private static final int DVALID = 1 << 21;
  private static final int STARTED = 1 << 16;

  @Test
  void aBusyRamGivesABusErrorUntilItIsFrozen() throws IOException {
    Bench bench = recording(SimSetting.BUSY_RAM, 1);
    assertThatThrownBy(() -> bench.read(ADC + RAM)).hasMessageContaining("bus error");
    bench.write(ADC + CONTROL, 0x21);
    assertThatThrownBy(() -> bench.write(ADC + RAM, 0)).hasMessageContaining("bus error");
    bench.write(ADC + CONTROL, 0x11);
    assertThat(bench.read(ADC + RAM)).isEqualTo(0x01020304);
  }

  @Test
  void aBusyRamReadsGarbageAndDropsWrites() throws IOException {
    Bench bench = recording(SimSetting.BUSY_RAM, 2);
    assertThat(List.of(bench.read(ADC + RAM), bench.read(ADC + RAM), 0x01020304))
        .doesNotHaveDuplicates();
    bench.write(ADC + RAM, 0);
    bench.write(ADC + CONTROL, 0x11);
    assertThat(bench.read(ADC + RAM)).isEqualTo(0x01020304);
  }

  @ParameterizedTest
  @CsvSource({"0, 0", "3, 5"})
  void eachReadOfABusyRamMayCostAWord(int reading, int lost) throws IOException {
    Bench bench = recording(SimSetting.BUSY_RAM, reading);
    for (int i = 0; i < 5; i++) {
      assertThat(bench.read(ADC + RAM)).isEqualTo(0x01020304);
    }
    bench.crate.step(20);
    bench.write(ADC + CONTROL, 0x11);
    assertThat(IntStream.range(0, 20 * 120).filter(a -> bench.read(ADC + RAM + 4L * a) == 0))
        .hasSize(lost);
  }

  /** An empty FIFO delays by the link's 4 buckets and not by 401, so bunch 7's kick meets 90. */
  @ParameterizedTest
  @CsvSource({
    "RECORD_STARVES, 3, 90",
    "RECORD_STARVES, 2, 7",
    "PLAY_STARVES, 2, 90",
    "PLAY_STARVES, 3, 7"
  })
  void aStarvedFifoLosesTheDelayUntilTheNextStart(SimSetting reading, int commute, int kicked)
      throws IOException {
    Bench bench = kickingBunchSeven(Map.of(reading, 1.0));
    bench.write(DAC + CONTROL, commute << 4 | 1);
    bench.write(DAC + CONTROL, 1);
    assertThat(kickedBunches(bench)).containsExactly(kicked);
    assertThat(bench.read(DAC + STATUS) & OVERFLOW).isEqualTo(kicked == 7 ? 0 : OVERFLOW);
    bench.start(0, 0, 400);
    assertThat(kickedBunches(bench)).containsExactly(7);
    assertThat(bench.read(DAC + STATUS) & OVERFLOW).isZero();
  }

  @Test
  void playbackLeavesAtTheRightTimeAndTheFlagMayLastUntilAReset() throws IOException {
    Bench bench = new Bench(Map.of(SimSetting.PLAY_STARVES, 1.0, SimSetting.OVERFLOW_LATCHES, 1.0));
    bench.write(DAC + LAST, 119);
    bench.write(DAC + RAM + 4, 0x00000005);
    bench.start(0, 2, 400);
    assertThat(kickedBunches(bench)).containsExactly(7);
    assertThat(bench.read(DAC + STATUS) & OVERFLOW).isZero();
    bench.start(0, 0, 400);
    assertThat(bench.read(DAC + STATUS) & OVERFLOW).isEqualTo(OVERFLOW);
    bench.write(DAC + CONTROL, 1 << 31);
    assertThat(bench.read(DAC + STATUS) & OVERFLOW).isZero();
  }

  /** The first sum is 7 * 100 * 2^14, and the second is (22 - 1023/512) * 100 * 2^14. */
  @ParameterizedTest
  @CsvSource({"24, 12, 10, 31", "26, 12, 2, 7", "22, 12, 43, 125", "22, 24, 127, 127"})
  void theAdcMayRecordTheTopBitsOfTheIir(double shift, int gain, int first, int second)
      throws IOException {
    Bench bench = new Bench(Map.of(SimSetting.RAM_AFTER_IIR, 1.0, SimSetting.IIR_SHIFT, shift));
    bench.pickup = (turn, bunch) -> 100;
    bench.setFilter(gain, 0, 0, 0);
    bench.start(0, 0, 400);
    bench.crate.step(3);
    assertThat(bench.sample(ADC, 0)).isEqualTo(first);
    assertThat(bench.sample(ADC, 480)).isEqualTo(second);
  }

  /** A played 3 enters as 768, and the newest sample's tap is 1000 or -2000. */
  @ParameterizedTest
  @CsvSource({"0, 0, 28, 3", "1, 0, 28, 46", "1, 1, 28, -94", "1, 0, 30, 11", "1, 0, 27, 93"})
  void playbackMayPassTheFirInEitherTapOrder(
      double beforeFir, double oldestFirst, double shift, int kick) throws IOException {
    Bench bench =
        new Bench(
            Map.of(
                SimSetting.PLAY_BEFORE_FIR, beforeFir,
                SimSetting.OLDEST_TAP_FIRST, oldestFirst,
                SimSetting.FIR_SHIFT, shift));
    bench.setFilter(0, 14, 14, 0, 1000);
    bench.write(ADC + 0x2F0, -2000);
    bench.write(ADC + RAM, 0x00030000);
    bench.start(2, 0, 400);
    bench.crate.step(2);
    assertThat(bench.lastKicks()).startsWith(0, kick, 0);
  }

  @ParameterizedTest
  @CsvSource({"1, 0, 04030201", "0, 1, 81828384", "1, 2, 84838281", "0, 3, 01020304"})
  void theRamsCodingHoldsForRecordingAndPlayback(double lowFirst, double offset, String word)
      throws IOException {
    Bench bench =
        new Bench(Map.of(SimSetting.LOW_BYTE_FIRST, lowFirst, SimSetting.OFFSET_BINARY, offset));
    bench.pickup = (turn, bunch) -> bunch % 4 + 1;
    bench.start(0, 0, 400);
    bench.crate.step(3);
    assertThat(bench.read(ADC + RAM)).isEqualTo(Integer.parseUnsignedInt(word, 16));
    assertThat(bench.read(DAC + RAM)).isEqualTo(offset % 2 == 1 ? 0x80808080 : 0);
    bench.start(2, 0, 400);
    bench.crate.step(2);
    assertThat(bench.lastKicks()).startsWith(1, 2, 3, 4);
  }

  @ParameterizedTest
  @CsvSource({"1, 0", "2, 1048575"})
  void aResetMayLeaveOtherDefaults(double reading, int last) throws IOException {
    Bench bench =
        new Bench(
            Map.of(
                SimSetting.RESET_LAST_ADDR, reading,
                SimSetting.RESET_FILTER, 1.0,
                SimSetting.SIGN_EXTENDED, 1.0));
    bench.setFilter(0, 0, 0, 0, 0x8000, 0);
    assertThat(bench.read(ADC + 0x200)).isEqualTo(0xFFFF8000);
    bench.write(ADC + CONTROL, 1 << 31);
    assertThat(List.of(bench.read(ADC + LAST), bench.read(DAC + LAST))).containsOnly(last);
    assertThat(IntStream.of(0x1A0, 0x1C0, 0x1D0, 0x210).map(at -> bench.read(ADC + at)))
        .doesNotContain(0);
    bench.start(0, 0, 400);
    bench.crate.step(3);
    assertThat(bench.read(ADC + STOP)).isLessThanOrEqualTo(last);
  }

  @Test
  void eachStartMayBeAtAnotherBunchAndTheDelayStillHolds() throws IOException {
    Bench bench = kickingBunchSeven(Map.of(SimSetting.START_SEED, 5.0));
    Set<Integer> firsts = new HashSet<>();
    for (int start = 0; start < 4; start++) {
      bench.start(0, 0, 400);
      assertThat(kickedBunches(bench)).containsExactly(7);
      int first = bench.crate.firstBunch();
      assertThat(bench.sample(ADC, 480 + Math.floorMod(7 - first, 480))).isEqualTo(100);
      firsts.add(first);
    }
    assertThat(firsts).hasSize(4);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 2})
  void theRamMayLieAnywhereAndStrayWritesAreKept(int unused) throws IOException {
    SimCrate crate =
        new SimCrate(
            Map.of(
                SimSetting.SW3, 0.0,
                SimSetting.RAM_BLOCK, 31.0,
                SimSetting.UNUSED_SPACE, (double) unused));
    VmeBus bus = crate.setup().bridge().open(new Window(0x2800_0000, 0x3800_0000));
    bus.write(0x2FFF_FFFCL, 9);
    assertThat(bus.read(0x2FFF_FFFCL)).isEqualTo(9);
    if (unused == 0) {
      assertThatThrownBy(() -> bus.write(0x2840_0140L, 77)).hasMessageContaining("bus error");
    } else {
      bus.write(0x2840_0140L, 77);
      assertThat(bus.read(0x3080_0020L)).isEqualTo(unused == 2 ? 0x0DAC0100 : 0);
    }
    assertThat(bus.read(0x2800_0140L)).isEqualTo(unused == 2 ? 77 : 0);
    assertThat(crate.strayWrites()).containsExactly(new StrayWrite(0x2840_0140L, 77));
  }

  @Test
  void theAddressMapMustFitAndCannotChange() {
    assertThatThrownBy(() -> new SimCrate(Map.of(SimSetting.RAM_BLOCK, 2.0)))
        .hasMessageContaining("ends with block 1 at SW3 = 4");
    assertThatThrownBy(() -> new SimCrate().settings().set(SimSetting.SW3, 3))
        .hasMessageContaining("fixes the address map");
  }

  @ParameterizedTest
  @CsvSource({
    "DAC, LINK_DEAD, true, false, true",
    "DAC, START_DEAD, true, true, false",
    "DAC, NO_CLOCK, true, false, false",
    "ADC, NO_CLOCK, false, false, false"
  })
  void aDeadLineOrClockStopsTheDac(
      BoardType board, BoardFault fault, boolean adcRecords, boolean valid, boolean started)
      throws IOException {
    Bench bench = new Bench();
    bench.crate.setFault(board, fault, true);
    bench.start(0, 0, 400);
    bench.crate.step(5);
    assertThat(bench.read(ADC + STOP) != 0).isEqualTo(adcRecords);
    assertThat(bench.read(DAC + STOP)).isZero();
    assertThat(bench.read(DAC + STATUS) & (DVALID | STARTED))
        .isEqualTo((valid ? DVALID : 0) | (started ? STARTED : 0));
    assertThat(bench.read((board == BoardType.ADC ? ADC : DAC) + STATUS) & 1)
        .isEqualTo(fault == BoardFault.NO_CLOCK ? 0 : 1);
  }

  /** The first sum is 31 * 2^14, where the manual has 7 * 2^14. */
  @Test
  void anUnknownFilterHasAnotherResponseAndHold() throws IOException {
    Bench bench = new Bench();
    bench.crate.setFault(BoardType.ADC, BoardFault.UNKNOWN_FILTER, true);
    bench.pickup = (turn, bunch) -> 1;
    bench.setFilter(10, 14, 14, 0, 16384);
    bench.start(0, 0, 400);
    bench.crate.step(10);
    assertThat(bench.kicks.get(8)[0]).isEqualTo(31);
    assertThat(bench.kicks.get(9)[0]).isGreaterThan(31);
  }

  @Test
  void theCoveringSeedsShowEveryVariant() {
    for (SimSetting reading : SimFirmware.READINGS) {
      List<Double> values =
          SimFirmware.COVERING_SEEDS.stream().map(n -> SimFirmware.random(n).get(reading)).toList();
      if (reading == SimSetting.RAM_BLOCK || reading == SimSetting.START_SEED) {
        assertThat(values).contains(reading.min()).anyMatch(value -> value > reading.min());
      } else {
        assertThat(Set.copyOf(values)).hasSize((int) (reading.max() - reading.min()) + 1);
      }
    }
  }

  @Test
  void theFeedbackDampsAlikeUnderEveryFirmware() throws IOException {
    for (int seed : SimFirmware.COVERING_SEEDS) {
      SimCrate crate = new SimCrate(SimFirmware.random(seed));
      crate.startFeedback();
      crate.setAmplitude(10);
      crate.step(6000);
      assertThat(crate.amplitude()).as("seed %d", seed).isLessThan(0.2);
      assertThat(crate.strayWrites()).isEmpty();
    }
  }

  @Test
  void theCommissionedSetupDescribesTheFirmware() throws IOException {
    CrateSetup setup =
        new SimCrate(
                Map.of(
                    SimSetting.BUSY_RAM, 3.0,
                    SimSetting.PLAY_STARVES, 1.0,
                    SimSetting.RAM_AFTER_IIR, 1.0,
                    SimSetting.FIR_SHIFT, 29.0,
                    SimSetting.OFFSET_BINARY, 3.0))
            .commissionedSetup();
    assertThat(setup.firmware())
        .isEqualTo(new Firmware(true, false, true, false, true, false, false, 24, 29, List.of()));
    assertThat(setup.adc().format()).isEqualTo(SampleFormat.DEFAULT);
    assertThat(setup.dac().format()).isEqualTo(new SampleFormat(true, false));
  }

  /** Returns a bench whose ADC has begun to record words of 0x01020304. */
  private static Bench recording(SimSetting reading, double value) throws IOException {
    Bench bench = new Bench(Map.of(reading, value));
    bench.pickup = (turn, bunch) -> bunch % 4 + 1;
    bench.start(0, 0, 400);
    bench.crate.step(3);
    return bench;
  }

  private static Bench kickingBunchSeven(Map<SimSetting, Double> settings) throws IOException {
    Bench bench = new Bench(settings);
    bench.pickup = (turn, bunch) -> bunch == 7 ? 100 : 0;
    bench.setFilter(10, 15, 15, 0, 1000);
    bench.start(0, 0, 400);
    bench.crate.step(3);
    return bench;
  }

  private static List<Integer> kickedBunches(Bench bench) {
    bench.crate.step(20);
    return IntStream.range(0, 480).filter(b -> bench.lastKicks()[b] != 0).boxed().toList();
  }
}
