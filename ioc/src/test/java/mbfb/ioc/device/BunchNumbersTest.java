package mbfb.ioc.device;

import static mbfb.db.value.Severity.MAJOR;
import static mbfb.db.value.Severity.MINOR;
import static mbfb.db.value.Severity.NO_ALARM;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.EnumMap;
import java.util.Map;
import java.util.stream.IntStream;
import mbfb.ioc.analysis.Series;
import mbfb.sim.SimFirmware;
import mbfb.sim.SimMachine;
import mbfb.sim.SimSetting;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The {@code FILL:} PVs, against the bunch at which the simulator knows that it has started. */
class BunchNumbersTest {
  private static Map<SimSetting, Double> with(Map<SimSetting, Double> base, SimSetting... on) {
    Map<SimSetting, Double> settings = new EnumMap<>(SimSetting.class);
    settings.putAll(base);
    settings.put(SimSetting.START_SEED, 7.0);
    for (SimSetting setting : on) {
      settings.put(setting, 1.0);
    }
    return settings;
  }

  private static void assertNumbered(SteppedIoc ioc, int first) throws Exception {
    assertThat(ioc.get("FILL:NUMBERED")).as(ioc.text("FILL:MESSAGE")).isEqualTo(1);
    assertThat(ioc.severity("FILL:NUMBERED")).isEqualTo(NO_ALARM);
    int offset = Math.floorMod(-ioc.sim.firstBunch() - first, 480);
    assertThat(ioc.get("ADC:RING:BUNCH_OFFSET")).isEqualTo(offset);
    assertThat(ioc.get("DAC:RING:BUNCH_OFFSET_RBV")).isEqualTo(offset);
  }

  private static void assertStale(SteppedIoc ioc, String reason) throws Exception {
    await()
        .atMost(Duration.ofSeconds(30))
        .untilAsserted(() -> assertThat(ioc.text("FILL:NUMBERED.AMSG")).contains(reason));
    assertThat(ioc.get("FILL:NUMBERED")).isZero();
    assertThat(ioc.severity("FILL:NUMBERED")).isEqualTo(MINOR);
  }

  /** Ring 9 has bunches at a rail of the ADC. */
  static IntStream seeds() {
    return IntStream.range(9, 9 + Integer.getInteger("mbfb.fills", 1));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void theNumbersAndTheSelectedCamshaftLastUnderAnyFirmware(int seed) throws Exception {
    Map<SimSetting, Double> settings = SimMachine.realistic(seed);
    settings.putAll(SimFirmware.random(seed));
    try (SteppedIoc ioc = new SteppedIoc(with(settings))) {
      ioc.put("FILL:FIRST", 12);
      ioc.put("FILL:START", 1);
      assertNumbered(ioc, 12);
      ioc.put("FILL:AUTO", 1);
      for (int start = 0; start < Integer.getInteger("mbfb.restarts", 1); start++) {
        ioc.put("FB:START", 1);
        assertNumbered(ioc, 12);
        int camshaft = settings.get(SimSetting.CAMSHAFT).intValue();
        assertThat(ioc.get("FILL:BUNCH_SELECT_RBV")).isEqualTo((camshaft + 12) % 480);
        assertThat(ioc.get("ADC:BUNCH_SELECT_RBV"))
            .isEqualTo(Math.floorMod(camshaft - ioc.sim.firstBunch(), 480));
      }
    }
  }

  @Test
  void whateverLoosensTheNumbersIsSaid() throws Exception {
    try (SteppedIoc ioc = new SteppedIoc(with(Map.of()))) {
      assertStale(ioc, "not been found");
      ioc.put("FILL:START", 1);
      ioc.put("DAC:RING:BUNCH_OFFSET", (ioc.get("DAC:RING:BUNCH_OFFSET") + 1) % 480);
      assertStale(ioc, "an offset");

      ioc.put("FB:START", 1);
      assertStale(ioc, "restarted");
      assertThat(ioc.severity("FILL:BUNCH_SELECT_RBV")).isEqualTo(MINOR);
      assertThat(ioc.tryPut("FILL:BUNCH_SELECT", 480)).isFalse();
      ioc.put("FILL:BUNCH_SELECT", 33);
      ioc.put("FILL:START", 1);
      assertNumbered(ioc, 0);
      assertThat(ioc.get("ADC:BUNCH_SELECT"))
          .isEqualTo(Math.floorMod(33 - ioc.sim.firstBunch(), 480));

      ioc.sim.startFeedback(); // Another program restarts the boards between two polls.
      ioc.put("ADC:RING:CAPTURE", 1);
      assertStale(ioc, "elsewhere");

      ioc.put("FILL:AUTO", 1);
      ioc.put("ADC:DELAY_TRIGGER", 0);
      ioc.put("ADC:DELAY_TRIGGER", 1);
      await().atMost(Duration.ofSeconds(60)).untilAsserted(() -> assertNumbered(ioc, 0));
    }
  }

  @Test
  void anEvenFillAndNoBeamChangeNothing() throws Exception {
    try (SteppedIoc ioc = new SteppedIoc(with(Map.of(SimSetting.FILLED, 480.0)))) {
      ioc.put("ADC:RING:BUNCH_OFFSET", 17);
      assertThat(ioc.tryPut("FILL:START", 1)).isFalse();
      assertThat(ioc.text("FILL:MESSAGE")).contains("an even fill");
      ioc.sim.dump();
      assertThat(ioc.tryPut("FILL:START", 1)).isFalse();
      assertThat(ioc.severity("FILL:STATE")).isEqualTo(MAJOR);
      ioc.put("FB:STOP", 1);
      assertThat(ioc.tryPut("FILL:START", 1)).isFalse();
      assertThat(ioc.text("FILL:MESSAGE")).contains("stopped");
      assertThat(ioc.get("ADC:RING:BUNCH_OFFSET_RBV")).isEqualTo(17);
      assertStale(ioc, "not been found");
    }
  }

  @Test
  void anAbortedSearchChangesNothingAndTheNextOneWorks() throws Exception {
    try (SteppedIoc ioc = new SteppedIoc(with(Map.of()))) {
      ioc.put("ADC:RING:BUNCH_OFFSET", 17);
      ioc.startAndAbort("FILL");
      assertThat(ioc.get("ADC:RING:BUNCH_OFFSET_RBV")).isEqualTo(17);
      assertStale(ioc, "not been found");
      assertThat(ioc.text("FB:MESSAGE")).isEqualTo("the loop is closed");
      ioc.put("FILL:START", 1);
      assertNumbered(ioc, 0);
    }
  }

  @Test
  void aDriveShowsAQuietFillAfterTheIirEvenIfItRestartsTheBoards() throws Exception {
    Map<SimSetting, Double> stable = Map.of(SimSetting.GROWTH, 100.0);
    try (SteppedIoc ioc =
        new SteppedIoc(with(stable, SimSetting.RAM_AFTER_IIR, SimSetting.PLAY_STARVES))) {
      double gain = ioc.get("ADC:IIR_GAIN_RBV");
      assertThat(ioc.tryPut("FILL:START", 1)).isFalse();
      assertThat(ioc.text("FILL:MESSAGE")).contains("FILL:DRIVE");
      ioc.put("FILL:DRIVE", 1);
      ioc.put("FILL:START", 1);
      assertNumbered(ioc, 0);
      assertThat(ioc.text("FB:MESSAGE")).isEqualTo("the loop is closed");
      assertThat(ioc.get("ADC:IIR_GAIN_RBV")).isEqualTo(gain);
    }
  }

  @Test
  void theExcitedBunchIsTheChosenOneEvenIfEachDriveRestartsTheBoards() throws Exception {
    try (SteppedIoc ioc =
        new SteppedIoc(with(Map.of(SimSetting.GROWTH, -100.0), SimSetting.PLAY_STARVES))) {
      ioc.put("FB:LOOP", 0);
      ioc.put("FILL:START", 1);
      ioc.put("FILL:AUTO", 1);
      ioc.put("EXCITE:BUNCH", 123);
      ioc.put("EXCITE:TURNS", 3000);
      ioc.put("EXCITE:START", 1);
      double[] means = ioc.array("ADC:RING:MEAN");
      assertThat(Math.abs(means[479])).isLessThan(0.2);
      assertThat(Math.abs(means[0])).isGreaterThan(4);
      assertThat(Series.indexOfMax(ioc.array("EXCITE:BUNCH_RMS"))).isEqualTo(123);
      assertNumbered(ioc, 0);
    }
  }

  @Test
  @EnabledIfSystemProperty(named = "mbfb.fills", matches = ".+")
  void aTuneUpEndsWithTheBunchesNumbered() throws Exception {
    try (SteppedIoc ioc = new SteppedIoc(with(Map.of(SimSetting.GROWTH, -100.0)))) {
      ioc.put("FILL:START", 1);
      ioc.put("FILL:AUTO", 1);
      ioc.put("TUNEUP:START", 1);
      assertNumbered(ioc, 0);
      assertThat(ioc.get("ADC:DELAY_RBV")).isEqualTo(400);
    }
  }
}
