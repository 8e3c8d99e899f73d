package mbfb.ioc.device;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.awaitility.Awaitility.await;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import mbfb.db.device.DeviceResult;
import mbfb.db.value.DataType;
import mbfb.db.value.Reading;
import mbfb.db.value.Severity;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import mbfb.ioc.analysis.FitWindow;
import mbfb.ioc.device.FileAnalysis.Options;
import mbfb.ioc.e2e.Loopback;
import mbfb.ioc.e2e.Program;
import mbfb.ioc.e2e.Python;
import mbfb.ioc.export.DataReader;
import mbfb.ioc.export.MeasurementFolder;
import mbfb.sim.SimCrate;
import mbfb.sim.SimSetting;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/**
 * What the IOC saves, and that an analysis of it gives the IOC's own numbers. The two slowest
 * procedures run only with -Dmbfb.allProcedures.
 */
class HistoryTest {
  private static final long PLENTY = 4_000_000_000L;
  private static final double GROWTH = 900;

  private static final String CHECK_WITH_H5PY =
      """
      import h5py, numpy, sys
      f = h5py.File(sys.argv[1])
      text = lambda name: f[name].asstr()[()]
      assert (text("format"), f["format_version"][()]) == ("mbfb-measurement", 1)
      assert (text("procedure"), text("outcome"), text("remarks")) == ("GD", "done", "")
      assert (f["outside/RF:VOLTAGE"][()], f["settings/BEAM:CURRENT"][()]) == (2.5, 401)
      assert text("settings/BEAM:EXCLUDE") == "3-5"
      (used,) = [t for t in f["transients"].values() if "used" in t]
      assert f["baselines"][used["baseline"].asstr()[()]]["samples"].shape[1] == 480
      assert used["samples"].dtype == numpy.int8
      motion = used["samples"][()] - used["samples"][()].mean(axis=0)
      end = used["open_until"][()]
      power = (abs(numpy.fft.fft(motion[end - 300 : end])) ** 2).sum(axis=0)
      mode = int(f["results/GD:MODE"][()])
      assert power.argmax() in (mode, 480 - mode)
      rows = f["results/GD:MAP"][()].reshape(-1, 480)
      assert numpy.allclose(rows[:, mode], f["results/GD:ENVELOPE"])
      assert numpy.allclose(f["results/GD:ENVELOPE_DEG"][()] * 4, f["results/GD:ENVELOPE"])
      """;

  @TempDir Path folder;
  private final List<String> notes = new ArrayList<>();
  private InProcessIoc ioc;

  private void start(double growth, Path measurements, long maxBytes) throws Exception {
    SimCrate sim = new SimCrate(Map.of(SimSetting.GROWTH, growth));
    sim.startFeedback();
    sim.settings().set(SimSetting.SPEED, 0);
    sim.settings().set(SimSetting.CYCLE_TIME, 8);
    CrateDevices devices = new CrateDevices(sim.commissionedSetup());
    devices.savePostMortemsIn(folder);
    devices.saveMeasurements(
        new HistorySetup(measurements, maxBytes, () -> Map.of("RF:VOLTAGE", Values.of(2.5))));
    ioc = InProcessIoc.start(devices);
  }

  @AfterEach
  void stop() {
    ioc.close();
  }

  private boolean tryPut(String name, Value value) throws Exception {
    return ioc.put(name, value).get(Program.PATIENCE.toSeconds(), TimeUnit.SECONDS);
  }

  private void put(String name, double value) throws Exception {
    assertThat(tryPut(name, Value.of(value))).as(name).isTrue();
  }

  private String text(String name) throws ValueException {
    return ioc.read(name).value().toString();
  }

  private Path measure(String command) throws Exception {
    put(command, 1);
    return Path.of(text("HISTORY:FILE"));
  }

  private static Object content(Value value) throws ValueException {
    return value.type() == DataType.STRING
        ? value.toString()
        : value.toElements(DataType.DOUBLE, Integer.MAX_VALUE, 0).toDoubles();
  }

  private void assertEqualsPvs(Path file, String... expected) throws Exception {
    notes.clear();
    Map<String, DeviceResult> results = FileAnalysis.of(file, Options.NONE, notes::add);
    assertThat(results).containsKeys(expected);
    assertThat(String.join(" ", notes)).as("what was not computed").doesNotContain(expected);
    for (Map.Entry<String, DeviceResult> result : results.entrySet()) {
      Reading pv = ioc.read(result.getKey());
      assertThat(result.getValue().severity().code()).as(result.getKey()).isEqualTo(pv.severity());
      if (pv.severity() != Severity.INVALID.code()) {
        assertThat(content(result.getValue().value()))
            .as(result.getKey())
            .isEqualTo(content(pv.value()));
      }
    }
  }

  @Test
  void aGrowDampAndAPostMortemAreComputedAgainFromTheirFiles() throws Exception {
    start(GROWTH, folder, PLENTY);
    assertThat(tryPut("BEAM:EXCLUDE", Value.of("3-5"))).isTrue();
    put("BEAM:CURRENT", 401);
    await().until(() -> ioc.read("BEAM:CURRENT_IN").value().toDouble() == 401);
    put("BEAM:CALIBRATION", 4);
    put("BEAM:FS_MAX", 12_000);
    Path file = measure("GD:START");

    assertThat(ioc.read("HISTORY:MESSAGE").severity()).isZero();
    assertThat(ioc.read("HISTORY:SIZE").value().toDouble()).isEqualTo(Files.size(file) / 1e6);
    assertEqualsPvs(file, "GD:GROWTH", "GD:DAMPING", "GD:MAP");

    FitWindow late = new FitWindow(List.of(new FitWindow.Interval(-1.5e-3, 0)));
    Map<String, DeviceResult> part =
        FileAnalysis.of(file, new Options(Map.of(), null, late, null), notes::add);
    double[] times = (double[]) content(part.get("GD:TIME").value());
    double[] fit = (double[]) content(part.get("GD:FIT").value());
    for (int i = 0; i < times.length; i++) {
      assertThat(Double.isNaN(fit[i]) || (times[i] > -1.55 && times[i] < 0.05)).isTrue();
    }
    assertThat(part.get("GD:GROWTH").value().toDouble()).isCloseTo(GROWTH, withinPercentage(15));
    assertThat(part.get("GD:DAMPING").severity()).isEqualTo(Severity.INVALID);

    put("PM:TRIGGER", 1);
    assertEqualsPvs(Path.of(text("PM:FILE")), "PM:SUMMARY", "BEAM:RMS_DEG", "DAC:RING:RMS");

    Python.require("h5py", "python3-h5py");
    try (Program python =
        Python.start(Loopback.allocate(), "-c", CHECK_WITH_H5PY, file.toString())) {
      python.awaitSuccess();
    }
  }

  @Test
  void aSweepAndAPhaseScanAreComputedAgain() throws Exception {
    start(GROWTH, folder, PLENTY);
    put("SWEEP:FIRST", 100);
    put("SWEEP:LAST", 100);
    put("SCAN:STEPS", 1);

    assertEqualsPvs(measure("SWEEP:START"), "SWEEP:GROWTH", "SWEEP:DAMPING_ERROR");
    assertEqualsPvs(measure("SCAN:START"), "SCAN:FIGURE", "SCAN:BEST");
    assertThat(ioc.read("HISTORY:COUNT").value().toDouble()).isEqualTo(2);
  }

  @Test
  @EnabledIfSystemProperty(named = "mbfb.allProcedures", matches = ".*")
  void aTimingScanIsComputedAgain() throws Exception {
    start(GROWTH, folder, PLENTY);
    put("SCAN:STEPS", 1);
    assertEqualsPvs(measure("SCAN:START_CLOCK"), "SCAN:FIGURE", "SCAN:SECOND");
  }

  @Test
  @EnabledIfSystemProperty(named = "mbfb.allProcedures", matches = ".*")
  void aTuneUpsProofIsComputedAgain() throws Exception {
    start(-300, folder, PLENTY);
    assertEqualsPvs(measure("TUNEUP:START"), "TUNEUP:DAMPING", "TUNEUP:ENVELOPE");
    assertThat(notes).singleElement().asString().contains("TUNEUP:DELAY");
  }

  @Test
  void theOldestMakeRoomAndAFailedRunIsKeptToo() throws Exception {
    Path oldest = Files.write(folder.resolve("20200101T000000.000Z-GD.h5"), new byte[12_000_000]);
    Path newer = Files.write(folder.resolve("20210101T000000.000Z-GD.h5"), new byte[12_000_000]);
    Path renamed = Files.write(folder.resolve("reference.h5"), new byte[1]);
    start(-300, folder, 30_000_000);
    put("GD:TURNS", 2000);
    put("GD:MAX_TURNS", 0);

    assertThat(tryPut("GD:START", Value.of(1))).isFalse();

    Path file = Path.of(text("HISTORY:FILE"));
    assertThat(oldest).doesNotExist();
    assertThat(Arrays.stream(folder.toFile().list()).map(folder::resolve))
        .containsExactlyInAnyOrder(newer, renamed, file);
    assertThat(new MeasurementFolder(folder).newestFirst().get(0).bytes()).isLessThan(15_000_000);
    assertThat(text("HISTORY:MESSAGE")).contains("some raw samples are missing", "max_megabytes");
    assertThat(ioc.read("HISTORY:MESSAGE").severity()).isEqualTo(Severity.MINOR.code());
    try (DataReader saved = DataReader.open(file)) {
      assertThat(saved.text("outcome")).isEqualTo("failed");
      assertThat(saved.samples("transients/0000/samples")).isNotEmpty();
    }
    assertThatIOException()
        .isThrownBy(() -> FileAnalysis.of(file, Options.NONE, notes::add))
        .withMessageContaining("has no results, since that run ended with: no mode grew");
  }

  @Test
  void aFolderThatCannotBeWrittenRaisesAnAlarmAndTheMeasurementStands() throws Exception {
    Path blocked = Files.createFile(folder.resolve("blocked"));
    start(GROWTH, blocked, PLENTY);

    put("GD:START", 1);

    assertThat(ioc.read("GD:GROWTH").value().toDouble()).isCloseTo(GROWTH, withinPercentage(15));
    assertThat(text("HISTORY:MESSAGE")).startsWith("not saved: cannot write to " + blocked);
    assertThat(ioc.read("HISTORY:MESSAGE").severity()).isEqualTo(Severity.MAJOR.code());
    assertThat(text("HISTORY:FILE")).isEmpty();
  }
}
