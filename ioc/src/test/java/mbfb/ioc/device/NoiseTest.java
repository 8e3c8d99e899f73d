package mbfb.ioc.device;

import static mbfb.db.value.Severity.INVALID;
import static mbfb.db.value.Severity.NO_ALARM;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import mbfb.sim.SimFirmware;
import mbfb.sim.SimMachine;
import mbfb.sim.SimSetting;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The {@code NOISE:} PVs, against the fs that the simulator is set to. */
class NoiseTest {
  /** The noise differs from run to run, and a bound of three deviations is sometimes passed. */
  private static final double CHANCE = 1.6;

  private static void assertFs(SteppedIoc ioc, double fs) throws Exception {
    assertThat(ioc.severity("NOISE:FS")).as(ioc.text("NOISE:FS.AMSG")).isNotEqualTo(INVALID);
    assertThat(ioc.get("NOISE:FS")).isCloseTo(fs, within(CHANCE * ioc.get("NOISE:FS_ERROR")));
  }

  private static void assertInvalid(SteppedIoc ioc, String reason) {
    await()
        .atMost(Duration.ofSeconds(30))
        .untilAsserted(
            () -> {
              assertThat(ioc.text("NOISE:FS.AMSG")).contains(reason);
              assertThat(ioc.severity("NOISE:FS")).isEqualTo(INVALID);
            });
  }

  static IntStream seeds() {
    return IntStream.range(0, Integer.getInteger("mbfb.noises", 1));
  }

  /** Every third ring is plain, and the others are realistic. */
  @ParameterizedTest
  @MethodSource("seeds")
  void anFsIsWithinItsBoundOnAnyRingAndFirmware(int seed) throws Exception {
    Map<SimSetting, Double> settings = SimMachine.realistic(seed);
    if (seed % 3 == 2) {
      Random random = new Random(7919L * seed);
      settings = SimMachine.plain();
      settings.put(SimSetting.FS, random.nextDouble(2000, 10_000));
      settings.put(SimSetting.BEAM_NOISE, random.nextDouble(0, 0.5));
    }
    settings.putAll(SimFirmware.random(seed));
    double fs = settings.get(SimSetting.FS);
    try (SteppedIoc ioc = new SteppedIoc(settings)) {
      ioc.put("NOISE:COUNT", Integer.getInteger("mbfb.captures", 3));
      ioc.put("NOISE:START", 1);
      System.out.printf(
          "ring %d: %s, off by %.1f%%; %s%n",
          seed,
          ioc.severity("NOISE:FS"),
          100 * (ioc.get("NOISE:FS") / fs - 1),
          ioc.text("NOISE:MESSAGE"));
      if (seed == 0 || ioc.severity("NOISE:FS") != INVALID) {
        assertFs(ioc, fs);
      }
      if (ioc.severity("NOISE:FS") == NO_ALARM) {
        assertThat(ioc.get("NOISE:FS")).isCloseTo(fs, within(0.05 * fs));
      }
    }
  }

  @Test
  void ordinaryCapturesTrackFsAndLinesAreNotTakenForIt() throws Exception {
    try (SteppedIoc ioc =
        new SteppedIoc(
            Map.of(
                SimSetting.SPUR,
                5.0,
                SimSetting.SPUR_FREQ,
                4000.0,
                SimSetting.MAINS,
                5.0,
                SimSetting.QUADRUPOLE,
                2.0,
                SimSetting.QUADRUPOLE_MODE,
                77.0))) {
      assertInvalid(ioc, "no capture");
      ioc.put("ADC:RING:CAPTURE", 1);
      ioc.put("ADC:RING:CAPTURE", 1);
      assertFs(ioc, 6400);
      assertThat(ioc.get("NOISE:AVERAGED")).isEqualTo(2);

      ioc.sim.settings().set(SimSetting.FS, 5600);
      ioc.put("ADC:RING:CAPTURE", 1);
      assertThat(ioc.get("NOISE:AVERAGED")).isEqualTo(1);
      ioc.put("ADC:RING:CAPTURE", 1);
      assertFs(ioc, 5600);
      assertThat(ioc.array("NOISE:HISTORY:FS")).hasSize(4).endsWith(ioc.get("NOISE:FS"));
      assertThat(ioc.array("NOISE:HISTORY:TIME")).hasSize(4).isSorted().endsWith(0);

      ioc.put("BEAM:FS_MAX", 4800);
      assertInvalid(ioc, "settings have changed");
      // One capture alone does not always show fs.
      for (int capture = 0; capture < 3; capture++) {
        ioc.put("ADC:RING:CAPTURE", 1);
      }
      assertInvalid(ioc, "out of band");

      ioc.put("BEAM:FS_MAX", 16_000);
      ioc.sim.dump();
      ioc.put("ADC:RING:CAPTURE", 1);
      assertInvalid(ioc, "does not show fs");

      ioc.put("NOISE:COUNT", 100);
      ioc.startAndAbort("NOISE");
      assertThat(ioc.get("ADC:COMMUTE_RBV") + ioc.get("DAC:COMMUTE_RBV")).isZero();

      ioc.put("FB:LOOP", 0);
      assertInvalid(ioc, "not closed");
      assertThat(ioc.tryPut("NOISE:START", 1)).isFalse();
      assertThat(ioc.text("NOISE:MESSAGE")).contains("needs a closed loop");
    }
  }
}
