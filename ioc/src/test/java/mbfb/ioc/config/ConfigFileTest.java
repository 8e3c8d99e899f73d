package mbfb.ioc.config;

import static java.nio.ByteOrder.BIG_ENDIAN;
import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.OptionalLong;
import java.util.regex.Pattern;
import mbfb.db.load.LoadException;
import mbfb.driver.BoardAddress;
import mbfb.driver.Firmware;
import mbfb.driver.SampleFormat;
import mbfb.driver.bus.Bridge;
import mbfb.driver.bus.CaenBridge;
import mbfb.driver.bus.Cycles;
import mbfb.driver.bus.MmapBridge;
import mbfb.driver.bus.VmeUserBridge;
import mbfb.driver.crate.BoardSetup;
import mbfb.driver.crate.CrateSetup;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ConfigFileTest {
  private static final String BOARDS =
      """
      [adc]
      slot = 5
      sw3 = 4
      ram_offset = 0x400000
      [dac]
      slot = 6
      sw3 = 4
      """;
  private static final String MMAP =
      """
      prefix = "SLS:"
      [bus]
      type = "mmap"
      device = "/dev/uio0"
      base = 0x02800000
      byte_order = "big"
      """
          + BOARDS;

  @TempDir Path directory;

  private IocConfig read(byte[] bytes) throws Exception {
    return ConfigFile.read(Files.write(directory.resolve("ioc.toml"), bytes));
  }

  private IocConfig read(String text) throws Exception {
    return read(text.getBytes(UTF_8));
  }

  private Bridge bridge(String... keys) throws Exception {
    return read("[bus]\n" + String.join("\n", keys) + "\n" + BOARDS).crate().bridge();
  }

  @Test
  void readsTheBoards() throws Exception {
    IocConfig config =
        read("lock_dir = 'locks'\n" + MMAP + "coding = 'offset_binary'\nbunch_offset = 17\n");

    assertThat(config.prefix()).isEqualTo("SLS:");
    assertThat(config.lockDirectory()).isEqualTo(directory.resolve("locks"));
    assertThat(config.crate())
        .isEqualTo(
            new CrateSetup(
                new MmapBridge(Path.of("/dev/uio0"), 0x02800000, 0, 0, BIG_ENDIAN),
                new BoardSetup(
                    new BoardAddress(5, 4, OptionalLong.of(0x400000)), SampleFormat.DEFAULT, 0),
                new BoardSetup(
                    new BoardAddress(6, 4, OptionalLong.empty()),
                    new SampleFormat(true, false),
                    17)));
  }

  @Test
  void readsTheFirmware() throws Exception {
    String keys =
        """
        [firmware]
        commissioned = true
        read_while_recording = false
        playback_keeps_delay = false
        adc_ram = "after_iir"
        tap_order = "oldest_first"
        fir_shift = 26
        """;
    assertThat(read(MMAP + keys).crate().firmware())
        .isEqualTo(new Firmware(true, false, true, false, true, false, true, 24, 26, List.of()));
    assertThatThrownBy(() -> read(MMAP + keys.replace("26", "25")))
        .hasMessageContaining(":20: fir_shift 25 is out of range 26..30");
  }

  @Test
  void readsEachBridge() throws Exception {
    assertThat(
            bridge(
                "type='mmap'",
                "device='window'",
                "base=0",
                "offset=0x1000",
                "uio_map=2",
                "byte_order='LITTLE'"))
        .isEqualTo(new MmapBridge(directory.resolve("window"), 0, 0x1000, 2, LITTLE_ENDIAN));
    assertThat(bridge("type='vme_user'"))
        .isEqualTo(
            new VmeUserBridge(Path.of("/dev/bus/vme/m0"), new Cycles(false, false), BIG_ENDIAN));
    assertThat(
            bridge(
                "type='caen'",
                "bridge='v2718'",
                "link=1",
                "node=2",
                "access='supervisor'",
                "transfer='blt'",
                "chunk_bytes=4096"))
        .isEqualTo(
            new CaenBridge(
                "CAENVME", CaenBridge.Model.V2718, "1", 2, new Cycles(true, true), false, 4096));
    assertThat(
            bridge(
                "type='caen'",
                "bridge='V4718_ETH'",
                "host='crate'",
                "library='/opt/libCAENVME.so'",
                "byte_order='little'"))
        .isEqualTo(
            new CaenBridge(
                "/opt/libCAENVME.so",
                CaenBridge.Model.V4718_ETH,
                "crate",
                0,
                new Cycles(false, false),
                true,
                65536));
  }

  @Test
  void readsTheFileHoweverItWasSaved() throws Exception {
    IocConfig clean = read(MMAP);
    String edited = "# Z\u00fcrich\r\n" + MMAP.replace(" = ", "\t=\t").replace("\n", " \r\n");
    for (byte[] bytes :
        List.of(
            ("\ufeff" + edited).getBytes(UTF_8),
            edited.getBytes(UTF_16),
            edited.getBytes(ISO_8859_1))) {
      assertThat(read(bytes)).isEqualTo(clean);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "slot = 5|slot = 22|:8: slot 22 is out of range 1..21",
        "slot = 5|slot = '5'|:8: slot must be a whole number without quotes",
        "slot = 5|slto = 5|:8: unknown key slto in [adc]; did you mean slot?",
        "slot = 5|#|:7: [adc] needs slot",
        "slot = 5|slot = 6|:11: the ADC and the DAC cannot both be in slot 6",
        "slot = 5|slot = 4|:5: base lies above the board at 0x02000000",
        "slot = 5|slot = |:8: Unexpected end of line",
        "slot = 5|sw3 = 3|:9: sw3 previously defined",
        "0x400000|0x800000|:10: SW3 = 4 gives the slot 8 MiB, too small",
        "[dac]|[dca]|:11: unknown key dca; did you mean dac?",
        "\"mmap\"|'tosca'|:3: type \"tosca\" is not one of mmap, vme_user, caen",
        "\"big\"|'network'|:6: byte_order \"network\" is not one of big, little",
        "0x02800000|0x02800002|:5: base must be a multiple of 4",
        "0x02800000|0x102800000|:5: base 0x102800000 is out of range 0x0..0xFFFFFFFF",
        "byte_order|transfer|:6: unknown key transfer in [bus]; the keys are type, device,",
        "SLS:|A B|:1: prefix may hold only",
        "prefix = \"SLS:\"|version = 2|:1: this file is for a later release"
      })
  void aMistakeGivesOneLineWithFileLineAndCause(String right, String wrong, String message) {
    assertThatThrownBy(() -> read(MMAP.replace(right, wrong)))
        .isInstanceOf(LoadException.class)
        .hasMessageStartingWith(directory.resolve("ioc.toml") + message)
        .hasMessageNotContaining("\n");
  }

  @Test
  void readsTheConsole() throws Exception {
    assertThat(read(MMAP).console()).isEqualTo(new ConsoleConfig(null, false, List.of()));
    assertThat(
            read(MMAP + "[console]\nlisten = '[::1]:80'\nallow_writes = true\nhosts = ['a.b']")
                .console())
        .isEqualTo(
            new ConsoleConfig(InetSocketAddress.createUnresolved("::1", 80), true, List.of("a.b")));
    assertThatThrownBy(
            () -> read(MMAP + "[console]\nlisten = 'a:65536'\nhosts = ['*.b']\nport = 1"))
        .hasMessageContainingAll(
            ":15: listen must be HOST:PORT", ":16: hosts must be plain", ":17: unknown key port");
    assertThatThrownBy(() -> read(MMAP + "[console]\nhosts = [1]"))
        .hasMessageContaining("a list of texts");
  }

  @Test
  void readsTheHistory() throws Exception {
    assertThat(read(MMAP).history()).isEqualTo(new HistoryConfig(4_000_000_000L, List.of()));
    assertThat(
            read(MMAP + "[history]\nmax_megabytes = 50\npvs = ['A:B', 'C.EGU', 'A:B']").history())
        .isEqualTo(new HistoryConfig(50_000_000, List.of("A:B", "C.EGU")));
    assertThatThrownBy(() -> read(MMAP + "[history]\nmax_megabytes = 0\npvs = ['A B']"))
        .hasMessageContainingAll(":15: max_megabytes", ":16: pvs must be PV names");
  }

  @Test
  void boardsThatOverlapAreRefused() {
    assertThatThrownBy(() -> read(MMAP.replace("slot = 6\nsw3 = 4", "slot = 11\nsw3 = 5")))
        .hasMessageContaining("overlaps the ADC");
  }

  @Test
  void whatIsNoConfigurationIsRefusedQuickly() {
    assertThatThrownBy(() -> ConfigFile.read(directory.resolve("none")))
        .hasMessageEndingWith("none: no such file");
    assertThatThrownBy(() -> read(""))
        .hasMessageContainingAll("no [bus] table", "no [adc] table", "no [dac] table");
    assertThatThrownBy(() -> read("#".repeat(70_000))).hasMessageEndingWith("limit of 64 KiB");
    assertThatThrownBy(() -> read("a = " + "[".repeat(60_000)))
        .hasMessageEndingWith("nested too deeply");
  }

  @Test
  void readsWhatItWrites() throws Exception {
    CrateSetup given = read(MMAP + "ram_offset = 0x1000\n").crate();
    CrateSetup odd =
        new CrateSetup(
            new MmapBridge(Path.of("/a \"b\"\\c'/window"), 0, 0, 0, LITTLE_ENDIAN),
            given.adc(),
            given.dac());
    assertThat(read(ConfigFile.format(odd)).crate()).isEqualTo(odd);
  }

  @Test
  void theExamplesInTheDocsAreValid() throws Exception {
    for (String page : List.of("commissioning.md", "configuration.md")) {
      List<String> examples =
          Pattern.compile("(?s)```toml\n(.*?)```")
              .matcher(Files.readString(Path.of("../docs", page)))
              .results()
              .map(match -> match.group(1))
              .toList();
      assertThat(examples).isNotEmpty();
      for (String example : examples) {
        read(example);
      }
    }
  }
}
