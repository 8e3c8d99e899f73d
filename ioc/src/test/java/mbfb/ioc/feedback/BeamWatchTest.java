package mbfb.ioc.feedback;

import static mbfb.driver.BoardType.ADC;
import static mbfb.driver.BoardType.DAC;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import mbfb.driver.Commute;
import mbfb.driver.Firmware;
import mbfb.driver.bus.Bridge;
import mbfb.driver.bus.BusException;
import mbfb.driver.bus.VmeBus;
import mbfb.driver.bus.Window;
import mbfb.driver.crate.CrateSetup;
import mbfb.ioc.analysis.BunchStatistics;
import mbfb.ioc.feedback.BeamHealth.State;
import mbfb.ioc.feedback.PostMortem.Triggers;
import mbfb.sim.SimCrate;
import mbfb.sim.SimSetting;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class BeamWatchTest {
  private static final Triggers AT_20 = new Triggers(20, true, false);

  private static WatchedCrate commissioned(Map<SimSetting, Double> machine) throws IOException {
    return new WatchedCrate(machine, SimCrate::commissionedSetup);
  }

  /** Makes the mode grow faster than the feedback can damp it. */
  private static void loseTheBeam(WatchedCrate rig) throws IOException {
    rig.sim.settings().set(SimSetting.SATURATION, 90);
    rig.sim.settings().set(SimSetting.GROWTH, 4000);
    rig.sim.setAmplitude(1);
  }

  @ParameterizedTest
  @CsvSource({"0, 0", "1, 0", "2, 1", "3, 0"})
  void aPostMortemSeesTheBeamUnderEveryReading(double busyRam, double afterIir) throws IOException {
    try (WatchedCrate rig =
        commissioned(Map.of(SimSetting.BUSY_RAM, busyRam, SimSetting.RAM_AFTER_IIR, afterIir))) {
      assertThat(rig.look(25, AT_20)).isEmpty();
      assertThat(rig.health().state()).isEqualTo(State.UNDER_CONTROL);
      assertThat(rig.crate.busCounts().failures()).isZero();

      loseTheBeam(rig);
      PostMortem event = rig.look(25, AT_20).orElseThrow();
      assertThat(event.reason()).contains("RMS reached");
      assertThat(event.remarks()).isEmpty();
      short[] samples = event.captures().get(ADC).samples();
      short[] newest = Arrays.copyOfRange(samples, samples.length - 230 * 480, samples.length);
      assertThat(new BunchStatistics(newest).totalRms()).isGreaterThan(15);
      assertThat(rig.look(25, AT_20)).as("one event, one post-mortem").isEmpty();
      assertThat(rig.health().state()).isEqualTo(State.MOTION);
      assertThat(List.of(rig.commute(ADC), rig.commute(DAC))).containsOnly(Commute.PASS_AND_RECORD);
    }
  }

  @Test
  void theRemarksPlaceTheSeamThatALookHasLeft() throws IOException {
    try (WatchedCrate rig = commissioned(Map.of(SimSetting.BUSY_RAM, 1.0))) {
      while (rig.watchdog.latest() == null) {
        rig.look(1, AT_20);
      }
      rig.sim.step(3000);
      PostMortem event = PostMortem.take(rig.crate, "the test", System.nanoTime());
      Matcher seam =
          Pattern.compile("the ADC has a seam near turn (\\d+)").matcher(event.remarks());
      assertThat(seam.find()).as(event.remarks()).isTrue();
      assertThat(Integer.parseInt(seam.group(1))).isBetween(8738 - 3010, 8738 - 2990);
    }
  }

  @ParameterizedTest
  @CsvSource({"1, a bus error", "2, garbage"})
  void aRamThatCannotBeReadWhileItRecordsIsNamedAndThenFrozen(double busyRam, String words)
      throws IOException {
    try (WatchedCrate rig = new WatchedCrate(Map.of(), SimCrate::setup)) {
      assertThat(rig.look(3, AT_20)).isEmpty();
      rig.sim.settings().set(SimSetting.BUSY_RAM, busyRam);
      assertThat(rig.look(20, AT_20)).isEmpty();
      assertThat(rig.health().state()).isEqualTo(State.WRONG_FIRMWARE);
      assertThat(rig.health().message()).contains(words, Firmware.ADVICE);

      loseTheBeam(rig);
      assertThat(rig.look(25, AT_20)).isPresent();
    }
  }

  @Test
  void theOtherCodingIsNamedAndTriggersNothing() throws IOException {
    try (WatchedCrate rig = new WatchedCrate(Map.of(), SimCrate::setup)) {
      Triggers all = new Triggers(20, true, true);
      assertThat(rig.look(3, all)).isEmpty();
      rig.sim.settings().set(SimSetting.OFFSET_BINARY, 1);
      assertThat(rig.look(5, all)).isEmpty();
      assertThat(rig.health().state()).isEqualTo(State.WRONG_FIRMWARE);
      assertThat(rig.health().message()).contains("other coding", Firmware.ADVICE);
    }
  }

  @Test
  void illHealthTriggersAPostMortem() throws IOException {
    try (WatchedCrate rig = commissioned(Map.of())) {
      Triggers onHealth = new Triggers(0, false, true);
      assertThat(rig.look(3, onHealth)).isEmpty();
      loseTheBeam(rig);
      assertThat(rig.look(25, onHealth).orElseThrow().reason()).contains("above BEAM:LIMIT");
      assertThat(rig.look(5, onHealth)).isEmpty();
    }
  }

  @Test
  void aReadingIsGoodForTwoSecondsAndNotPastAProcedure() throws IOException {
    try (WatchedCrate rig = commissioned(Map.of())) {
      rig.look(2, AT_20);
      Instant seen = rig.watchdog.latest().time();
      Function<Integer, State> after =
          millis ->
              rig.watchdog.judge(WatchedCrate.SETTINGS, null, seen.plusMillis(millis)).state();
      assertThat(after.apply(1900)).isEqualTo(State.UNDER_CONTROL);
      assertThat(after.apply(2100)).isEqualTo(State.NOT_WATCHED);
      assertThat(rig.watchdog.judge(WatchedCrate.SETTINGS, "a tune-up", seen).message())
          .contains("during a tune-up");
      assertThat(after.apply(0)).isEqualTo(State.NOT_WATCHED);
    }
  }

  /** Each word takes 200 us by this bridge's clock, as on USB with no block transfers. */
  private static final class SlowBridge implements Bridge, VmeBus {
    private final AtomicLong nanos = new AtomicLong();
    private final AtomicLong lookingNanos = new AtomicLong();
    private VmeBus bus;

    CrateSetup around(SimCrate sim) {
      CrateSetup direct = sim.commissionedSetup();
      try {
        bus = direct.openBus();
      } catch (BusException e) {
        throw new AssertionError(e);
      }
      return new CrateSetup(this, direct.adc(), direct.dac(), direct.firmware());
    }

    private void pass(int words) {
      nanos.addAndGet(200_000L * words);
      if (StackWalker.getInstance()
          .walk(frames -> frames.anyMatch(frame -> frame.getClassName().contains("BeamWatch$")))) {
        lookingNanos.addAndGet(200_000L * words);
      }
    }

    @Override
    public VmeBus open(Window window) {
      return this;
    }

    @Override
    public String boardKey(long base) {
      return "slow " + base;
    }

    @Override
    public long nanoTime() {
      return nanos.get();
    }

    @Override
    public void read(long address, int[] words, int offset, int count) throws BusException {
      pass(count);
      bus.read(address, words, offset, count);
    }

    @Override
    public void write(long address, int[] words, int offset, int count) throws BusException {
      pass(count);
      bus.write(address, words, offset, count);
    }

    @Override
    public void close() {
      bus.close();
    }
  }

  @ParameterizedTest
  @ValueSource(doubles = {0, 1})
  void theWatchdogTakesAtMostFivePercentOfASlowBus(double busyRam) throws IOException {
    SlowBridge bridge = new SlowBridge();
    try (WatchedCrate rig =
        new WatchedCrate(Map.of(SimSetting.BUSY_RAM, busyRam), bridge::around)) {
      for (int i = 0; i < 300; i++) {
        bridge.nanos.addAndGet(TimeUnit.MILLISECONDS.toNanos(200));
        rig.sim.step(10);
        rig.watch.look(WatchedCrate.SETTINGS, Triggers.NONE);
      }
      assertThat((double) bridge.lookingNanos.get() / bridge.nanoTime()).isBetween(0.03, 0.05);
      assertThat(rig.watchdog.latest()).isNotNull();
    }
  }
}
