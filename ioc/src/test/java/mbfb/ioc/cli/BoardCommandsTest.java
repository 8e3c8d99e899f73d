package mbfb.ioc.cli;

import static mbfb.ioc.e2e.PlainCrate.ADC;
import static mbfb.ioc.e2e.PlainCrate.DAC;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import mbfb.ioc.e2e.PlainCrate;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** probe, reg, commission, and the boards' options of check and pvs, on a plain mapped file. */
class BoardCommandsTest {
  @TempDir Path directory;
  private PlainCrate crate;
  private String config;

  @BeforeEach
  void prepare() throws Exception {
    crate = PlainCrate.withBoards(directory);
    config = crate.configure(PlainCrate.MMAP);
  }

  /** Runs a command line in which CONFIG stands for the file, and returns all that it printed. */
  private String run(int exitCode, String line) {
    String[] arguments =
        Stream.of(line.split(" "))
            .map(word -> word.replace("CONFIG", "--config=" + config))
            .toArray(String[]::new);
    return InProcess.mbfb(exitCode, arguments);
  }

  private void edit(String old, String replacement) throws Exception {
    Files.writeString(Path.of(config), Files.readString(Path.of(config)).replace(old, replacement));
  }

  @Test
  void probeIdentifiesBothBoardsAndWritesNothing() {
    crate.words().putInt(ADC + 0x10, 0x1000).putInt(DAC, 0);
    byte[] before = crate.registers();
    assertThat(run(0, "probe CONFIG"))
        .containsSubsequence(
            "ADC: slot 5, SW3 4, base 0x02800000",
            "identity 0xADC, firmware 0123",
            "fresh from reset",
            "clock locked",
            "buffer of 10 turns",
            "RAM answers at 0x02C00000",
            "DAC: slot 6, SW3 4, base 0x03000000",
            "identity 0xDAC, firmware 0045",
            "stopped",
            "no clock lock");
    assertThat(crate.registers()).isEqualTo(before);
  }

  @Test
  void probeDiagnosesSwappedSlots() {
    crate.words().putInt(ADC + 0x20, 0x0DAC0045).putInt(DAC + 0x20, 0x0ADC0123);
    assertThat(run(1, "probe CONFIG"))
        .contains("slot 5 holds the DAC: swapped slots", "slot 6 holds the ADC", "2 problems");
  }

  @Test
  void probeDiagnosesTheByteOrder() throws Exception {
    crate.configure(PlainCrate.MMAP + "\nbyte_order = 'little'");
    assertThat(run(1, "probe CONFIG")).contains("change byte_order");
  }

  @Test
  void probeDiagnosesAnSw3ThatLeavesNoRoomAndStillIdentifiesTheBoard() throws Exception {
    edit("slot = 6\nsw3 = 4", "slot = 12\nsw3 = 5");
    assertThat(run(1, "probe CONFIG"))
        .contains("ioc.toml:13: SW3 = 5 gives the slot 4 MiB", "identity 0xDAC", "1 problem");
  }

  @Test
  void probeNoticesRegistersWhereTheRamShouldBe() {
    crate.words().putInt(ADC + 0x400020, 0x0ADC0123);
    assertThat(run(1, "probe CONFIG")).contains("the registers repeat where the RAM should be");
  }

  @Test
  void regDumpsDecodedAndGoesOnPastAMissingBoard() {
    crate.words().putInt(DAC + 0x10, 0x00100021).putInt(ADC + 0x20, -1);
    assertThat(run(1, "reg CONFIG"))
        .containsIgnoringWhitespaces(
            "0x010 0x00100021 RESET 0 (Idle) RUN_MODE 1 (Software) FPDP_RESET 0 (Released) COMMUTE 2 (Play RAM)",
            "LAST_ADDR 1199 (0x4AF)",
            "ADC: no answer from slot 5");
  }

  @ParameterizedTest
  @CsvSource({
    "adc FIR_GAIN 012,0x1C0,12,12",
    "ADC:FIR:C03 -2,0x230,0xFFFE,-2",
    "adc phase_rise 0x80,0x120,0x800000,128",
    "dac RUN_MODE software,0x800010,0x100000,1 (Software)"
  })
  void regWritesAndReadsByName(String words, int offset, int word, String shown) {
    assertThat(run(0, "reg CONFIG " + words)).isEqualToIgnoringNewLines(shown);
    assertThat(crate.words().getInt(offset)).isEqualTo(word);
    assertThat(run(0, "reg CONFIG " + words.substring(0, words.lastIndexOf(' '))))
        .isEqualToIgnoringNewLines(shown);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "1|reg CONFIG adc FIR_GAIN 28|out of range 0..27",
        "1|reg CONFIG adc FIR_GAIN 4294967297|out of range 0..27",
        "1|reg CONFIG adc COMMUTE on|one of: Pass and record,",
        "1|reg CONFIG adc STOP_ADDR 1|is read-only",
        "1|reg CONFIG adc CONTROL 1|write its fields by name",
        "2|reg CONFIG adc FIR_GAN|did you mean FIR_GAIN?",
        "2|reg CONFIG dac FIR_GAIN 1|the DAC has no FIR_GAIN",
        "2|reg CONFIG fpga|adc or dac",
        "2|commission CONFIG --out=unused.toml --scan|then give --kicker-off",
        "1|commission CONFIG --out=no/such/out.toml --kicker-off|cannot write no/such/out.toml",
        "1|commission CONFIG --out=. --kicker-off|it is a directory",
        "2|check|give --sim, --config FILE or --db FILE",
        "2|check --sim CONFIG|not both",
        "2|check --sim --prefix=a.b|--prefix may hold only",
        "1|sim --dir=unused --fault=ADC:PULLED|choose from ADC:WRONG_IDENTITY",
        "1|sim --dir=unused --set=FS=1|FS 1 is out of range"
      })
  void aMistakeGivesOneLineAndWritesNothing(int exitCode, String line, String message) {
    byte[] before = crate.registers();
    assertThat(run(exitCode, line)).contains(message).hasLineCount(1);
    assertThat(crate.registers()).isEqualTo(before);
  }

  @Test
  void commissionWritesNothingForSwappedSlots() {
    crate.words().putInt(ADC + 0x20, 0x0DAC0045).putInt(DAC + 0x20, 0x0ADC0123);
    byte[] before = crate.registers();
    Path out = directory.resolve("out.toml");

    assertThat(run(1, "commission CONFIG --kicker-off --out=" + out)).contains("swapped slots");
    assertThat(crate.registers()).isEqualTo(before);
    assertThat(out).doesNotExist();
  }

  @Test
  void commissionFailsWithNoClockButWritesAValidFile() throws Exception {
    crate.words().putInt(DAC, 0);
    Path out = Files.createDirectory(directory.resolve("elsewhere")).resolve("out.toml");

    assertThat(run(1, "commission CONFIG --kicker-off --out=" + out))
        .contains("no clock lock on the DAC", "not settled: clock, ");
    assertThat(run(0, "probe --config=" + out)).contains("identity 0xADC", "mbfb commission");
  }

  @Test
  void simKeepsFilesThatAreNotItsOwn() {
    assertThat(run(1, "sim --dir=" + directory)).contains("was not written by 'mbfb sim'");
  }

  @Test
  void checkAndPvsNeedNoHardware() throws Exception {
    edit("'window'", "'/dev/no-such-bridge'");
    assertThat(run(0, "check CONFIG")).startsWith("OK");
    assertThat(run(0, "pvs --names --prefix=X: CONFIG").lines())
        .contains("X:ADC:FIR_GAIN")
        .noneMatch(name -> name.contains("SIM:"));
    assertThat(run(0, "pvs --names --sim").lines()).contains("MBFB:SIM:SOURCE");
    assertThat(run(1, "probe CONFIG")).contains("cannot open /dev/no-such-bridge");
  }

  @Test
  void aSitesRecordsCanNamePointsAndAreCheckedAgainstThem() throws Exception {
    Path site =
        Files.writeString(
            directory.resolve("site.db"),
            """
            record(ai, "$(P)gain") { field(DTYP, mbfb) field(INP, "@ADC FIR_GAIN") }
            record(ai, "$(P)slip") { field(DTYP, mbfb) field(INP, "@ADC FIR_GIAN") }
            record(ao, "$(P)stop") { field(DTYP, mbfb) field(OUT, "@DAC STOP_ADDR") }
            """);
    assertThat(run(1, "check --sim --db=" + site))
        .hasLineCount(2)
        .containsSubsequence("site.db:2", "did you mean ADC FIR_GAIN?", "site.db:3", "read-only");
  }
}
