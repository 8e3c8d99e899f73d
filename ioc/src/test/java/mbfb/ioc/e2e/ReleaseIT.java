package mbfb.ioc.e2e;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import gov.aps.jca.Channel;
import gov.aps.jca.dbr.DBRType;
import gov.aps.jca.dbr.LABELS;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Holds the packaged product to the interface of the release, and has it open files that the
 * release wrote. Additions pass; a removal or a change fails by name. It uses only the launcher,
 * the network and files, as a user's program would. The README in {@link #RELEASE} describes the
 * fixtures.
 */
class ReleaseIT {
  private static final Path RELEASE = Path.of("src/test/resources/release").toAbsolutePath();
  private static final Map<String, Integer> BASES =
      Map.of("ADC", PlainCrate.ADC, "DAC", PlainCrate.DAC);
  private static final int CONTROL = 0x10;
  private static final int LAST_ADDR = 0x110;

  @TempDir Path directory;

  /** A row of pvs.tsv. A column that does not apply is empty. */
  private record Pv(
      String name,
      String recordType,
      String caType,
      int elements,
      String labels,
      String dtyp,
      String link,
      String ftvl) {
    static List<Pv> released() throws IOException {
      return rows("pvs.tsv").stream()
          .map(row -> (row + "\t".repeat(4)).split("\t", -1))
          .map(c -> new Pv(c[0], c[1], c[2], Integer.parseInt(c[3]), c[4], c[5], c[6], c[7]))
          .toList();
    }

    /** A user's own record with the same device type and link address. */
    String copy() {
      boolean output = Set.of("ao", "bo", "longout", "mbbo", "aao").contains(recordType);
      String array = ftvl.isEmpty() ? "" : "field(FTVL, %s) field(NELM, 16)".formatted(ftvl);
      return "record(%s, \"OWN:%s\") { field(DTYP, \"%s\") field(%s, \"%s\") %s }"
          .formatted(recordType, name, dtyp, output ? "OUT" : "INP", link, array);
    }
  }

  @Test
  void everyPvKeepsItsTypeSizeAndLabels() throws Exception {
    Set<String> names = Set.copyOf(output("pvs", "--sim", "--names").lines().toList());
    assertThat(Pv.released().stream().map(Pv::name).filter(name -> !names.contains("MBFB:" + name)))
        .as("released PVs that are gone")
        .isEmpty();
    SoftAssertions softly = new SoftAssertions();
    try (Mbfb ioc = Mbfb.run("--sim", "--http", "off");
        Caj caj = new Caj(ioc.loopback())) {
      for (Pv pv : Pv.released()) {
        String name = "MBFB:" + pv.name();
        Channel channel = caj.channel(name);
        softly.assertThat(caj.getString(name + ".RTYP")).as(name).isEqualTo(pv.recordType());
        softly
            .assertThat(channel.getFieldType().getName())
            .as(name)
            .isEqualTo("DBR_" + pv.caType());
        softly.assertThat(channel.getElementCount()).as(name).isEqualTo(pv.elements());
        if (!pv.labels().isEmpty() && channel.getFieldType().isENUM()) {
          softly
              .assertThat(((LABELS) caj.get(name, DBRType.LABELS_ENUM, 1)).getLabels())
              .as(name)
              .startsWith(pv.labels().split("\\|", -1));
        }
      }
    }
    softly.assertAll();
  }

  @Test
  void aUsersRecordsStillBindToEveryLinkAddress() throws Exception {
    List<String> records =
        Pv.released().stream().filter(pv -> !pv.link().isEmpty()).map(Pv::copy).toList();
    Path file = Files.write(directory.resolve("own.db"), records);
    assertThat(output("pvs", "--sim", "--names", "--db", file.toString()))
        .contains("OWN:ADC:FIR_GAIN_RBV", "OWN:IOC:VERSION");
  }

  @Test
  void everyCommandKeepsItsOptions() throws Exception {
    SoftAssertions softly = new SoftAssertions();
    for (String row : rows("commands.txt")) {
      List<String> words = List.of(row.split(" ", -1));
      String help = output(words.get(0), "--help");
      for (String option : words.subList(1, words.size())) {
        String end = option.endsWith("=") ? "" : "[ ,\\[]";
        softly
            .assertThat(Pattern.compile("(?m)^ +(-\\S+, )*" + Pattern.quote(option) + end))
            .as("mbfb %s %s", words.get(0), option)
            .matches(listed -> listed.matcher(help).find(), "is in the help");
      }
    }
    softly.assertAll();
  }

  @Test
  void theShellKeepsItsCommands() throws Exception {
    String script = "printf 'help\\nexit\\n' | mbfb run --sim --http off";
    try (Program shell = new Program(Mbfb.shell(Loopback.allocate(), script))) {
      assertThat(shell.awaitSuccess())
          .contains("dbl", "dbgf", "dbpf", "dbpr", "casr", "asInit", "exit");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"mmap", "vme_user", "caen", "caen-ethernet"})
  void everyConfigurationKeyIsAccepted(String name) throws Exception {
    String file = RELEASE.resolve("config/" + name + ".toml").toString();
    assertThat(output("pvs", "--names", "--config", file))
        .contains((name.equals("mmap") ? "SITE:" : "MBFB:") + "ADC:FIR_GAIN");
  }

  @Test
  void settingsSnapshotAndPutLogCarryOver() throws Exception {
    try (Mbfb ioc = Mbfb.run("--sim", "--http", "off", "--state-dir", copyState());
        Boards boards = new Boards(ioc)) {
      assertHasSettings(boards, "state/sim/settings.txt");
      assertThat(boards.severity("STATE:STATUS")).as(boards.text("STATE:STATUS")).isZero();

      assertThat(boards.caj().getString("MBFB:SNAPSHOT:LIST")).isEqualTo("user run");
      assertThat(boards.caj().put("MBFB:SNAPSHOT:NAME", "user run")).isTrue();
      boards.put("SNAPSHOT:RESTORE", 1);
      assertHasSettings(boards, "state/sim/snapshots/user run.txt");
      boards.put("ADC:IIR_GAIN", 8);
    }
    assertThat(directory.resolve("state/sim/puts.log"))
        .content()
        .startsWith(Files.readString(RELEASE.resolve("state/sim/puts.log")))
        .containsPattern(
            "(?m)^\\d{4}-\\S+ user=\".*\" host=\".*\" from=127.0.0.1"
                + " pv=\"MBFB:ADC:IIR_GAIN\" old=9 new=8");
  }

  @Test
  void dataFilesKeepTheirMembersAndTheConsoleItsRoutes() throws Exception {
    Python.require("numpy", "python3-numpy");
    PlainCrate crate = crateWith("registers.txt");
    for (int i = 0; i < 2400; i++) {
      crate.words().put(PlainCrate.ADC + 0x400000 + i, (byte) (7 * i % 251));
      crate.words().put(PlainCrate.DAC + 0x400000 + i, (byte) (11 * i % 251));
    }
    Path postMortem;
    try (Stream<Path> files = Files.list(RELEASE.resolve("state/crate/post-mortem"))) {
      postMortem = files.findFirst().orElseThrow();
    }
    String config = crate.configure(PlainCrate.MMAP);
    try (Mbfb ioc =
            Mbfb.run("--config", config, "--state-dir", copyState(), "--http", "127.0.0.1:0");
        Boards boards = new Boards(ioc)) {
      assertHasSettings(boards, "state/crate/settings.txt");
      ioc.awaitOutput("Web console: ");
      String url = ioc.output().replaceFirst("(?s).*Web console: (\\S+).*", "$1");
      assertThat(new String(download(url), UTF_8)).containsIgnoringCase("<!doctype html>");

      for (String format : List.of("npz", "csv")) {
        Path saved = directory.resolve("saved." + format);
        try (Mbfb capture =
            Mbfb.start(ioc.loopback(), Map.of(), "capture", "--out", saved.toString())) {
          capture.awaitSuccess();
        }
        Path served = directory.resolve("served." + format);
        Files.write(served, download(url + "files/ADC." + format));
        assertKeepsContent(RELEASE.resolve("capture." + format), saved, served);
      }

      boards.put("PM:TRIGGER", 1);
      assertKeepsContent(postMortem, Path.of(boards.text("PM:FILE")));
      assertThat(download(url + "files/DAC.npz")).startsWith('P', 'K');
      assertThat(new String(download(url + "files/DAC.csv"), UTF_8)).contains("# board: DAC");
      assertThat(new String(download(url + "files/post-mortem/"), UTF_8))
          .startsWith("[")
          .contains("\"" + postMortem.getFileName() + "\"");
      assertThat(postMortem)
          .hasBinaryContent(download(url + "files/post-mortem/" + postMortem.getFileName()));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"killed-in-capture", "killed-in-tune-up"})
  void theNextIocUndoesWhatAKilledReleaseLeft(String kill) throws Exception {
    PlainCrate crate = crateWith(kill + "/registers-before.txt");
    if (kill.equals("killed-in-tune-up")) {
      // The tune-up had restarted the boards, so the loop must stay open: COMMUTE is 3.
      crate.words().putInt(PlainCrate.DAC + CONTROL, 0x31);
    }
    List<String> expected = settingWords(crate);
    assertThat(settingWords(crateWith(kill + "/registers.txt"))).isNotEqualTo(expected);
    for (Map.Entry<String, Integer> board : BASES.entrySet()) {
      String key = "mmap %s 0 0x%X".formatted(crate.file().toRealPath(), board.getValue());
      Path lock =
          directory.resolve("mbfb-" + UUID.nameUUIDFromBytes(key.getBytes(UTF_8)) + ".lock");
      Files.copy(RELEASE.resolve(kill + "/" + board.getKey() + ".lock"), lock);
      Files.setPosixFilePermissions(lock, PosixFilePermissions.fromString("rw-rw-rw-"));
    }
    try (Mbfb ioc = Mbfb.run("--config", crate.configure(PlainCrate.MMAP))) {
      await()
          .atMost(Program.PATIENCE)
          .untilAsserted(
              () ->
                  assertThat(settingWords(crate))
                      .as("the registers; the log is:%n%s", ioc.output())
                      .containsExactlyElementsOf(expected));
    }
  }

  /** The lines of a fixture, without its comments. */
  private static List<String> rows(String fixture) throws IOException {
    return Files.readAllLines(RELEASE.resolve(fixture)).stream()
        .filter(line -> !line.startsWith("#"))
        .toList();
  }

  private static String output(String... arguments) throws Exception {
    try (Mbfb command = Mbfb.start(Loopback.allocate(), Map.of(), arguments)) {
      return command.awaitSuccess();
    }
  }

  private static byte[] download(String url) throws Exception {
    HttpRequest request = HttpRequest.newBuilder(URI.create(url)).timeout(Program.PATIENCE).build();
    HttpResponse<byte[]> response =
        HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .build()
            .send(request, HttpResponse.BodyHandlers.ofByteArray());
    assertThat(response.statusCode()).as(url).isEqualTo(200);
    return response.body();
  }

  private String copyState() throws IOException {
    try (Stream<Path> files = Files.walk(RELEASE.resolve("state"))) {
      for (Path file : files.toList()) {
        Files.copy(file, directory.resolve(RELEASE.relativize(file)));
      }
    }
    return directory.resolve("state").toString();
  }

  private PlainCrate crateWith(String registers) throws IOException {
    PlainCrate crate = PlainCrate.map(directory);
    BASES.values().forEach(base -> crate.words().put(base, new byte[0x300]));
    for (String row : rows(registers)) {
      String[] words = row.split(" ", -1);
      int address = BASES.get(words[0]) + Integer.decode(words[1]);
      crate.words().putInt(address, Long.decode(words[2]).intValue());
    }
    return crate;
  }

  /** The writable registers of both boards, each as its board, offset and word. */
  private static List<String> settingWords(PlainCrate crate) {
    List<String> words = new ArrayList<>();
    BASES.forEach(
        (board, base) -> {
          for (int offset = CONTROL; offset < 0x300; offset += 0x10) {
            if (offset == CONTROL || offset >= LAST_ADDR) {
              words.add(
                  "%s 0x%03X 0x%08X".formatted(board, offset, crate.words().getInt(base + offset)));
            }
          }
        });
    return words;
  }

  /** Compares every PV in a settings file with the running IOC. */
  private static void assertHasSettings(Boards boards, String fixture) throws Exception {
    List<String[]> settings =
        rows(fixture).stream()
            .filter(row -> row.startsWith("MBFB:"))
            .map(row -> row.substring("MBFB:".length()).split(" ", 2))
            .toList();
    assertThat(settings).hasSizeGreaterThan(40);
    for (String[] setting : settings) {
      await()
          .pollDelay(Duration.ZERO)
          .pollInterval(Duration.ofMillis(5))
          .atMost(Program.PATIENCE)
          .untilAsserted(() -> assertHasSetting(boards, setting[0], setting[1]));
    }
  }

  private static void assertHasSetting(Boards boards, String pv, String saved) throws Exception {
    if (saved.startsWith("\"")) {
      assertThat("\"" + boards.caj().getString("MBFB:" + pv) + "\"").as(pv).isEqualTo(saved);
    } else {
      Stream<String> numbers = Stream.of(saved.replaceAll("[\\[\\]]", "").split(",", -1));
      assertThat(boards.array(pv))
          .as(pv)
          .containsExactly(numbers.mapToDouble(Double::parseDouble).toArray());
    }
  }

  /** Checks that files made on the same registers and RAM hold all that the released one does. */
  private static void assertKeepsContent(Path released, Path... files) throws Exception {
    for (Path file : files) {
      if (released.toString().endsWith(".npz")) {
        Python.run(
            Loopback.allocate(),
            "import release; release.npz_keeps_every_member(r'%s', r'%s')"
                .formatted(released, file));
      } else {
        List<String> old = csvLines(released);
        assertThat(csvLines(file)).as(file.toString()).containsAll(old);
        assertThat(csvLines(file))
            .filteredOn(line -> !line.startsWith("#"))
            .containsExactlyElementsOf(old.stream().filter(line -> !line.startsWith("#")).toList());
      }
    }
  }

  /** The lines of a capture, with the digits of its time and version left out. */
  private static List<String> csvLines(Path file) throws IOException {
    return Files.readAllLines(file).stream()
        .map(
            line ->
                line.matches("# (time|format_version): .*") ? line.replaceAll("[\\d.]", "") : line)
        .toList();
  }
}
