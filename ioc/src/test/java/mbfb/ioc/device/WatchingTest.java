package mbfb.ioc.device;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.Elements;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import mbfb.driver.Firmware;
import mbfb.driver.RamLayout;
import mbfb.driver.crate.CrateSetup;
import mbfb.ioc.feedback.BeamHealth;
import mbfb.ioc.feedback.Runner;
import mbfb.sim.SimCrate;
import mbfb.sim.SimSetting;
import org.awaitility.core.ThrowingRunnable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** The watchdog and the analysis as their PVs show them, on a crate that the test steps. */
class WatchingTest {
  private static final int MINOR = 1;
  private static final int MAJOR = 2;
  private static final int INVALID = 3;

  private SimCrate sim;
  private InProcessIoc ioc;

  private void start(Map<SimSetting, Double> machine, Function<SimCrate, CrateSetup> setup)
      throws Exception {
    sim = new SimCrate(machine);
    sim.startFeedback();
    sim.step(RamLayout.MAX_TURNS);
    ioc = InProcessIoc.start(new CrateDevices(setup.apply(sim)));
  }

  private void start(Map<SimSetting, Double> machine) throws Exception {
    start(machine, SimCrate::commissionedSetup);
  }

  @AfterEach
  void stop() {
    ioc.close();
  }

  /** Lets simulated time pass until the assertions hold. */
  private void eventually(ThrowingRunnable assertions) {
    await()
        .pollInSameThread()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(10))
        .atMost(Duration.ofSeconds(30))
        .untilAsserted(
            () -> {
              sim.step(1000);
              assertions.run();
            });
  }

  private boolean tryPut(String name, Value value) throws Exception {
    CompletableFuture<Boolean> done = ioc.put(name, value);
    eventually(() -> assertThat(done.isDone()).isTrue());
    return done.join();
  }

  private void put(String name, double value) throws Exception {
    assertThat(tryPut(name, Value.of(value))).as(name).isTrue();
  }

  private void put(String name, String text) throws Exception {
    assertThat(tryPut(name, Value.of(text))).as(name).isTrue();
  }

  private double get(String name) throws ValueException {
    return ioc.read(name).value().toDouble();
  }

  private String text(String name) throws ValueException {
    return ioc.read(name).value().toString();
  }

  private int severity(String name) throws ValueException {
    return ioc.read(name).severity();
  }

  private void capture() throws Exception {
    put("ADC:RING:CAPTURE", 1);
  }

  private void healthBecomes(BeamHealth.State state, int severity, String... words) {
    eventually(
        () -> {
          assertThat(text("FB:HEALTH_MESSAGE")).contains(words);
          assertThat(get("FB:HEALTH")).isEqualTo(state.index());
          assertThat(severity("FB:HEALTH")).isEqualTo(severity);
        });
  }

  private void isUnderControl() {
    healthBecomes(BeamHealth.State.UNDER_CONTROL, 0, "under control");
  }

  @Test
  void aFilterThatDrivesTheBeamIsNamedWithAllThatFollows() throws Exception {
    start(Map.of(SimSetting.SATURATION, 200.0));
    isUnderControl();
    assertThat(get("FIR:PREVIEW:ANTI_DAMPS")).isZero();
    put("FIR:PHASE", get("FIR:PHASE") + 180);
    assertThat(get("FIR:PREVIEW:ANTI_DAMPS")).isOne();
    put("FIR:APPLY", 1);
    healthBecomes(
        BeamHealth.State.ANTI_DAMPING,
        MAJOR,
        "anti-damps",
        "above BEAM:LIMIT",
        "samples clip",
        "kicks saturate");

    capture();
    assertThat(get("ADC:CLIPPING")).isGreaterThan(10);
    for (String name :
        List.of("ADC:CLIPPING", "BEAM:RMS", "BEAM:PEAK", "BEAM:MODES", "BEAM:SUMMARY")) {
      assertThat(severity(name)).as(name).isEqualTo(MINOR);
    }
    put("FB:LOOP", 0);
    eventually(() -> assertThat(get("FIR:PREVIEW:ANTI_DAMPS")).isZero());
    healthBecomes(BeamHealth.State.MOTION, MAJOR, "loop is open");
  }

  @Test
  void anInvertingAmplifierNeedsItsDampingPhase() throws Exception {
    start(Map.of(SimSetting.KICKER, -900.0, SimSetting.GROWTH, -5000.0));
    put("FIR:PHASE", get("FIR:PHASE") + 180);
    put("FIR:APPLY", 1);
    put("FIR:DAMPING_PHASE", 90);
    isUnderControl();
  }

  @Test
  void stuckBunchesAreNoQuietBeamUnlessTheyAreExcluded() throws Exception {
    start(
        Map.of(
            SimSetting.FILLED,
            3.0,
            SimSetting.OFFSET,
            100.0,
            SimSetting.NOISE,
            1.0,
            SimSetting.GROWTH,
            -200.0));
    isUnderControl();
    sim.settings().set(SimSetting.GROWTH, 10_000);
    sim.settings().set(SimSetting.SATURATION, 500);
    sim.setAmplitude(500);
    eventually(() -> assertThat(text("FB:HEALTH_MESSAGE")).contains("samples clip"));
    put("BEAM:EXCLUDE", "2, 0-1");
    assertThat(text("BEAM:EXCLUDE_RBV")).isEqualTo("0-2");
    isUnderControl();
    capture();
    assertThat(get("BEAM:RMS")).isCloseTo(1, within(0.1));

    assertThat(tryPut("BEAM:EXCLUDE", Value.of("0-479"))).isFalse();
    assertThat(text("BEAM:ERROR")).contains("at least one bunch");
    String many = IntStream.range(0, 50).mapToObj(b -> "" + 2 * b).collect(Collectors.joining(","));
    put("BEAM:EXCLUDE", many);
    assertThat(text("BEAM:EXCLUDE_RBV")).isEqualTo(many);
  }

  @Test
  void noBeamIsNotHealthy() throws Exception {
    start(Map.of());
    isUnderControl();
    put("BEAM:CURRENT", -0.02);
    healthBecomes(BeamHealth.State.NO_BEAM, MINOR, "BEAM:CURRENT");
    put("BEAM:CURRENT", Double.NaN);
    isUnderControl();
    put("BEAM:CURRENT.INP", "GD:LIMIT_RBV CP MS");
    put("BEAM:CURRENT_MIN", 20);
    healthBecomes(BeamHealth.State.NO_BEAM, MINOR, "BEAM:CURRENT");
    put("GD:LIMIT", 30);
    isUnderControl();

    sim.settings().set(SimSetting.OFFSET, 0);
    healthBecomes(BeamHealth.State.NO_BEAM, MINOR, "the pickup shows no beam");
  }

  @Test
  void aCrateThatIsNotCommissionedIsJudgedByItsCapturesAlone() throws Exception {
    start(Map.of(SimSetting.BUSY_RAM, 1.0), SimCrate::setup);
    healthBecomes(BeamHealth.State.NOT_WATCHED, MINOR, "not commissioned");
    put("ADC:RING:PERIOD", 0.5);
    healthBecomes(BeamHealth.State.UNDER_CONTROL, 0, "not commissioned");
    assertThat(text("BEAM:SUMMARY")).isEqualTo("quiet");
    assertThat(ioc.read("BEAM:FS").status()).isEqualTo(AlarmStatus.LOW.code());
    assertThat(ioc.devices().crate().busCounts().failures()).as("looks at a busy RAM").isZero();

    put("FB:STOP", 1);
    healthBecomes(BeamHealth.State.NOT_DAMPING, MINOR, "stopped");
    eventually(() -> assertThat(text("ADC:RING:TURNS.AMSG")).isEqualTo("the ADC is not recording"));
    assertThat(severity("BEAM:RMS")).isEqualTo(INVALID);
    capture();
    assertThat(severity("ADC:RING:DATA")).isZero();
    assertThat(text("BEAM:RMS.AMSG")).isEqualTo("the ADC was not recording");
  }

  @Test
  void valuesAreAtThePickupWhenTheRamHoldsTheIirsOutput() throws Exception {
    start(
        Map.of(
            SimSetting.RAM_AFTER_IIR, 1.0, SimSetting.GROWTH, 3000.0, SimSetting.SATURATION, 40.0));
    put("FB:LOOP", 0);
    put("ADC:IIR_GAIN", 7);
    eventually(() -> assertThat(sim.amplitude()).isCloseTo(40, within(0.1)));
    capture();
    assertThat(get("BEAM:RMS")).isCloseTo(40 * Math.sqrt(390 / 960.0), within(0.6));
    assertThat(get("BEAM:PEAK")).isBetween(40.0, 47.0);
    assertThat(text("BEAM:SUMMARY")).matches("mode 137 at 6[34]\\d\\d Hz, 32.\\d counts");
    assertThat(severity("ADC:RING:MEAN")).isEqualTo(INVALID);
    assertThat(text("FIR:SUGGEST:FIR_GAIN.AMSG")).contains("below BEAM:LIMIT");
    assertThat(severity("FIR:SUGGEST:FIR_GAIN")).isEqualTo(INVALID);
    eventually(() -> assertThat(text("FB:HEALTH_MESSAGE")).containsPattern("RMS of 2[3-8]"));

    put("ADC:IIR_GAIN", 2);
    capture();
    for (String name : List.of("BEAM:RMS", "BEAM:FS", "BEAM:MODES", "FIR:HEADROOM")) {
      assertThat(severity(name)).as(name).isEqualTo(INVALID);
      assertThat(text(name + ".AMSG")).contains("IIR_GAIN is too low");
    }
    eventually(() -> assertThat(text("FB:HEALTH_MESSAGE")).contains("IIR_GAIN is too low"));
  }

  @Test
  void aRawRamThatHoldsTheIirsOutputPointsToCommissioning() throws Exception {
    start(Map.of(SimSetting.RAM_AFTER_IIR, 1.0), SimCrate::setup);
    capture();
    healthBecomes(BeamHealth.State.WRONG_FIRMWARE, MAJOR, "IIR's output", Firmware.ADVICE);
    assertThat(severity("BEAM:RMS")).isEqualTo(INVALID);
    assertThat(text("BEAM:SUMMARY")).contains(Firmware.ADVICE);
  }

  @Test
  void theLoadedFilterIsJudgedAtItsOwnFrequency() throws Exception {
    start(Map.of());
    double phase = get("FIR:LOOP_PHASE");
    put("FIR:FREQ", 5000);
    assertThat(get("FIR:LOOP_PHASE")).isEqualTo(phase);
    double promised = get("FIR:PREVIEW:LOOP_PHASE");
    put("FIR:APPLY", 1);
    assertThat(get("FIR:LOOP_FREQ")).isEqualTo(5000);
    assertThat(get("FIR:LOOP_PHASE")).isEqualTo(promised).isNotEqualTo(phase);
  }

  @Test
  void aChangeOfGainWarnsOnlyIfItLeavesTheSelectedBunchBehind() throws Exception {
    start(Map.of());
    put("ADC:FIR_GAIN", 6);
    assertThat(text("FIR:GAIN_WARNING")).contains("bunch 0 still has gain 5");
    assertThat(severity("FIR:GAIN_WARNING")).isEqualTo(MINOR);
    put("ADC:BUNCH_GAIN", 3);
    put("ADC:FIR_GAIN", 5);
    assertThat(severity("FIR:GAIN_WARNING")).isZero();
  }

  @Test
  void laterCapturesLeaveAnExcitationAndAPostMortemAlone() throws Exception {
    start(Map.of(SimSetting.GROWTH, -200.0, SimSetting.CYCLE_TIME, 5.0));
    put("EXCITE:KIND", 1);
    put("EXCITE:MODE", 33);
    put("EXCITE:TURNS", 3000);
    put("EXCITE:START", 1);
    double excited = get("EXCITE:BEAM_RMS");
    assertThat(excited).isGreaterThan(2);
    assertThat(tryPut("PM:TRIGGER", Value.of(1))).as("with nowhere to save it").isFalse();
    Elements map = ioc.read("PM:ADC:DATA").value().elements();
    assertThat(map.length()).isGreaterThan(4_000_000);
    assertThat(ioc.read("PM:ADC:DATA").time()).isEqualTo(ioc.read("PM:DAC:DATA").time());

    sim.step(10_000);
    capture();
    assertThat(get("BEAM:RMS")).isLessThan(1.2);
    assertThat(get("EXCITE:BEAM_RMS")).isEqualTo(excited);
    assertThat(get("EXCITE:TOP_MODE")).isEqualTo(33);
    assertThat(ioc.read("PM:ADC:DATA").value().elements()).isSameAs(map);
    assertThat(severity("PM:ADC:DATA")).as(text("PM:ADC:DATA.AMSG")).isZero();
    assertThat(severity("EXCITE:BEAM_RMS")).isLessThan(INVALID);

    sim.settings().set(SimSetting.NOISE, 30);
    assertThat(tryPut("EXCITE:START", Value.of(1))).isFalse();
    assertThat(severity("EXCITE:STATE")).as(text("EXCITE:MESSAGE")).isEqualTo(MAJOR);
    assertThat(severity("EXCITE:BEAM_RMS")).isEqualTo(INVALID);
  }

  @Test
  void aPostMortemFlagsOldTurnsAndUnknownBunches() throws Exception {
    start(Map.of());
    put("FB:STOP", 1);
    put("ADC:TURNS", 2000);
    put("DAC:LAST_ADDR", 1000);
    assertThat(tryPut("PM:TRIGGER", Value.of(1))).as("with nowhere to save it").isFalse();
    assertThat(severity("PM:ADC:DATA")).isEqualTo(MINOR);
    assertThat(severity("PM:SUMMARY")).isEqualTo(MINOR);
    assertThat(text("PM:SUMMARY")).contains("old turns");
    assertThat(text("PM:DAC:DATA.AMSG")).contains("not whole turns");
    assertThat(severity("PM:DAC:DATA")).isEqualTo(INVALID);
  }

  @Test
  void aProceduresAlarmHasItsReasonAndCanBeAcknowledged() throws Exception {
    start(Map.of());
    put("FB:STOP", 1);
    for (int run = 0; run < 2; run++) {
      assertThat(tryPut("GD:START", Value.of(1))).isFalse();
      assertThat(severity("GD:STATE")).isEqualTo(MINOR);
      assertThat(text("GD:MESSAGE")).contains("stopped").startsWith(text("GD:STATE.AMSG"));
      assertThat(text("GD:STATE.AMSG")).isNotEmpty();
      put("GD:ACK", 1);
      assertThat(severity("GD:STATE")).isZero();
      assertThat(get("GD:STATE")).isEqualTo(Runner.Outcome.REFUSED.index());
    }
  }
}
