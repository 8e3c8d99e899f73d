package mbfb.ioc.commission;

import static mbfb.driver.BoardType.ADC;
import static mbfb.driver.BoardType.DAC;
import static mbfb.ioc.commission.BenchCrate.finding;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import mbfb.driver.Firmware;
import mbfb.ioc.config.ConfigFile;
import mbfb.sim.BoardFault;
import mbfb.sim.SimFirmware;
import mbfb.sim.SimSetting;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * With a fault, a poor signal or a wrong configuration, the cause is named and nothing is guessed.
 */
class PoorBenchTest {
  @TempDir Path folder;
  private BenchCrate bench;
  private Report report;

  @AfterEach
  void nothingIsWrongAndNoWriteHasStrayed() throws IOException {
    try (BenchCrate closing = bench) {
      assertThat(closing.mapped.strayWrites()).isEmpty();
      assertThat(report.findings()).hasSameSizeAs(Point.values());
      for (Finding finding : report.findings()) {
        if (finding.value().isPresent() && finding.point() != Point.BLOCK_TRANSFER) {
          assertThat(finding.value())
              .as("%s", finding)
              .isEqualTo(finding.point().valueIn(closing.sim.commissionedSetup()));
        }
      }
    }
  }

  @Test
  void namesADeadLinkAndWritesTheSafeValues() throws Exception {
    bench = new BenchCrate(folder, SimFirmware.random(1));
    bench.sim.setFault(DAC, BoardFault.LINK_DEAD, true);
    report = bench.commission(true);

    assertThat(evidence(Point.LINK)).contains("link is dead", "Connect the FPDP cable");
    assertThat(report.openPoints())
        .contains(Point.DAC_RAM_OFFSET)
        .doesNotContain(Point.ADC_RAM_OFFSET);
    Firmware written = ConfigFile.read(bench.out).crate().firmware();
    assertThat(
            List.of(
                written.commissioned(),
                written.readWhileRecording(),
                written.recordOnlyKeepsDelay(),
                written.playbackKeepsDelay()))
        .containsOnly(false);
    assertThat(bench.out).content().contains("safe value", "only carried over");
  }

  @Test
  void namesAMissingStartLine() throws Exception {
    bench = new BenchCrate(folder, Map.of());
    bench.sim.setFault(DAC, BoardFault.START_DEAD, true);
    report = bench.commission(true);

    assertThat(evidence(Point.START)).contains("Connect the ADC's start output");
  }

  @Test
  void namesAMissingClockAndWritesNothing() throws Exception {
    bench = new BenchCrate(folder, Map.of());
    bench.sim.setFault(ADC, BoardFault.NO_CLOCK, true);
    List<Long> written = new CopyOnWriteArrayList<>();
    bench.watcher = (address, word) -> written.add(address);
    report = bench.commission(true);

    assertThat(evidence(Point.CLOCK)).contains("no clock lock on the ADC.", "Connect the RF clock");
    assertThat(written).isEmpty();
  }

  @Test
  void namesAnUnknownFilterARunawayRamAndBadBlocks() throws Exception {
    bench = new BenchCrate(folder, Map.of(SimSetting.OFFSET_BINARY, 2.0, SimSetting.SOURCE, 1.0));
    bench.sim.setFault(DAC, BoardFault.RUNAWAY, true);
    bench.hasBadBlocks = true;
    bench.sim.setFault(ADC, BoardFault.UNKNOWN_FILTER, true);
    report = bench.commission(true);

    assertThat(evidence(Point.FILTER)).contains("filter is unknown");
    assertThat(evidence(Point.FREEZE)).contains("The DAC records on in commute 1");
    assertThat(finding(report, Point.BLOCK_TRANSFER).toString())
        .contains("\"single\"", "blocks fail");
    assertThat(report.openPoints())
        .contains(Point.TAP_ORDER, Point.IIR_SHIFT, Point.FIR_SHIFT, Point.ADC_RAM);
    ByteArrayOutputStream file = new ByteArrayOutputStream();
    report.unexplainedRecordings().orElseThrow().writeNpz(file);
    List<String> members = new ArrayList<>();
    try (ZipInputStream zip = new ZipInputStream(new ByteArrayInputStream(file.toByteArray()))) {
      for (ZipEntry entry = zip.getNextEntry(); entry != null; entry = zip.getNextEntry()) {
        members.add(entry.getName());
      }
    }
    assertThat(members)
        .contains("format_version.npy", "0:taps.npy", "5:adc_words.npy", "5:dac_words.npy");
  }

  @Test
  void asksForASignalIfTheInputNeverChanges() throws Exception {
    bench =
        new BenchCrate(
            folder,
            Map.of(SimSetting.NOISE, 0.0, SimSetting.BEAM_NOISE, 0.0, SimSetting.FIR_SHIFT, 27.0));
    bench.sim.setAmplitude(0);
    report = bench.commission(true);

    assertThat(report.openPoints()).contains(Point.IIR_SHIFT, Point.TAP_ORDER);
    assertThat(report.findings()).anyMatch(finding -> finding.evidence().contains("Connect noise"));
  }

  /** Twice the signal with one more bit of shift would give the same two RAMs. */
  @Test
  void leavesTheIirShiftOpenIfItIsRecordedAfterAndTheSignalIsLarge() throws Exception {
    bench =
        new BenchCrate(
            folder,
            Map.of(
                SimSetting.RAM_AFTER_IIR,
                1.0,
                SimSetting.NOISE,
                30.0,
                SimSetting.IIR_SHIFT,
                25.0,
                SimSetting.DELAY,
                8000.0));
    report = bench.commission(true);

    assertThat(report.openPoints()).containsExactly(Point.IIR_SHIFT);
    assertThat(evidence(Point.IIR_SHIFT)).contains("Terminate the ADC's input");
  }

  @Test
  void looksForNoRamWithoutScan() throws Exception {
    bench = new BenchCrate(folder, Map.of());
    report = bench.commission(false);

    assertThat(evidence(Point.ADC_RAM_OFFSET)).contains("Give --scan");
    assertThat(bench.peek(ADC, bench.ramOffset(), 1000)).as("nothing was recorded").containsOnly(0);
  }

  @Test
  void dropsAConfiguredOffsetAtWhichTheRegistersRepeat() throws Exception {
    bench =
        new BenchCrate(
            folder,
            Map.of(SimSetting.SW3, 3.0, SimSetting.RAM_BLOCK, 3.0, SimSetting.UNUSED_SPACE, 2.0));
    Files.writeString(
        bench.in, Files.readString(bench.in).replace("sw3 = 3", "sw3 = 3, ram_offset = 0x400000"));
    report = bench.commission(false);

    assertThat(evidence(Point.DAC_RAM_OFFSET)).contains("Correct ram_offset or give --scan");
    assertThat(ConfigFile.read(bench.out).crate().adc().address().ramOffset()).isEmpty();
  }

  private String evidence(Point open) {
    assertThat(report.openPoints()).as("%s", report.findings()).contains(open);
    return finding(report, open).evidence();
  }
}
