package mbfb.ioc.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The archive, unpacked into a path with blanks and run by a user who is not root. */
class ArchiveIT {
  private static final Pattern SUPPORTED_JAVA =
      Pattern.compile("JAVA_VERSION=\"(1[7-9]|[2-9]\\d)[.\"]");

  @TempDir static Path folder;
  private static Path home;

  @BeforeAll
  static void unpack() throws Exception {
    Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwxrwxrwx"));
    home = Files.createDirectory(folder.resolve("an IOC's home"));
    Files.setPosixFilePermissions(home, PosixFilePermissions.fromString("rwxr-xr-x"));
    String archive = System.getProperty("mbfb.archive");
    succeed(
        new ProcessBuilder("tar", "-xpzf", archive, "--strip-components=1", "-C", home.toString()));
    Files.createSymbolicLink(folder.resolve("link"), home.resolve("mbfb"));
  }

  /** The JDK of this test, and each other that is installed and supported. */
  static Set<Path> javaHomes() throws IOException {
    Set<Path> homes = new TreeSet<>(Set.of(Path.of(System.getProperty("java.home")).toRealPath()));
    Path installed = Path.of("/usr/lib/jvm");
    for (Path jdk : Files.isDirectory(installed) ? list(installed, "*") : List.<Path>of()) {
      Path release = jdk.resolve("release");
      if (Files.exists(release) && SUPPORTED_JAVA.matcher(Files.readString(release)).find()) {
        homes.add(jdk.toRealPath());
      }
    }
    return homes;
  }

  /**
   * As the systemd unit runs it, on a mapped crate, because new JDKs warn about native libraries.
   */
  @ParameterizedTest
  @MethodSource("javaHomes")
  void theIocAndItsClientsRunWithNoWarning(Path java) throws Exception {
    Loopback ports = Loopback.allocate();
    String crate = "crate " + ports.serverPort();
    try (Program sim = new Program(mbfb(ports, java, "sim", "--dir", crate))) {
      sim.awaitOutput("--config '" + crate + "/ioc.toml'");
      try (Program ioc = new Program(mbfb(ports, java, serviceArguments(crate)))) {
        ioc.awaitOutput("Serving ");
        assertThat(ioc.process().info().user()).get().isNotEqualTo("root");
        assertThat(succeed(mbfb(ports, java, "put", "-t", "MBFB:ADC:FIR_GAIN", "7")))
            .isEqualTo("7\n");
        ioc.process().destroy();
        assertThat(ioc.awaitExit()).isEqualTo(143);
        assertThat(sim.output() + ioc.output()).doesNotContainPattern("(?i)warn|error|exception");
      }
    }
  }

  @Test
  void theExamplesAreValid() throws Exception {
    assertThat(home.resolve("templates/ring.template")).isNotEmptyFile();
    List<Path> examples = list(home.resolve("examples"), "*.toml");
    assertThat(examples).hasSize(3);
    for (Path example : examples) {
      assertThat(succeed(mbfb("check", "--config", example.toString()))).startsWith("OK: ");
    }
  }

  @Test
  void bashCompletesCommandsAndOptions() throws Exception {
    String script =
        """
        source "$0"
        compopt() { :; } # It works only during a real completion.
        try() { COMP_WORDS=($1); COMP_LINE=$1; COMP_CWORD=$2; _complete_mbfb; echo "${COMPREPLY[@]}"; }
        try 'mbfb capt' 1
        try 'mbfb capture --bo' 2
        """;
    String completion = home.resolve("completion/mbfb.bash").toString();
    assertThat(succeed(new ProcessBuilder("bash", "-c", script, completion)))
        .isEqualTo("capture\n--board\n");
  }

  @Test
  void everyJarHasItsNoticeAndEveryNoticeItsJar() throws IOException {
    Path licenses = home.resolve("licenses");
    String notices = Files.readString(licenses.resolve("README.md"));
    List<Path> unnoticed = list(home.resolve("lib"), "*");
    unnoticed.removeAll(list(home.resolve("lib"), "mbfb-*"));
    for (String row : notices.lines().filter(line -> line.startsWith("| `")).toList()) {
      for (String glob : matches("`([^`]+)`", row.split("\\|", -1)[1])) {
        List<Path> jars = list(home.resolve("lib"), glob);
        assertThat(jars).as("jars for the notice of %s", glob).isNotEmpty();
        unnoticed.removeAll(jars);
      }
    }
    assertThat(unnoticed).as("jars with no row in src/main/dist/licenses/README.md").isEmpty();
    assertThat(matches("\\]\\(([^:)]+)\\)", notices))
        .isNotEmpty()
        .allSatisfy(text -> assertThat(licenses.resolve(text)).content().doesNotContain("${"));
    assertThat(list(licenses.resolve("from-jars"), "log4j-core-*"))
        .anySatisfy(own -> assertThat(own.resolve("META-INF/NOTICE")).isNotEmptyFile());
  }

  /** The unit's own command line, with its files in {@code directory}. */
  private static String[] serviceArguments(String directory) throws IOException {
    String unit = Files.readString(home.resolve("systemd/mbfb.service"));
    String line = matches("ExecStart=/opt/mbfb/mbfb (.*) \\$MBFB_OPTIONS", unit).get(0);
    return Stream.of(line.split(" "))
        .map(word -> word.replace("/etc/mbfb", directory))
        .map(word -> word.replace("${STATE_DIRECTORY}", directory + "/state"))
        .toArray(String[]::new);
  }

  private static ProcessBuilder mbfb(String... arguments) {
    return mbfb(Loopback.allocate(), Path.of(System.getProperty("java.home")), arguments);
  }

  private static ProcessBuilder mbfb(Loopback ports, Path java, String... arguments) {
    List<String> command = new ArrayList<>();
    if (System.getProperty("user.name").equals("root")) {
      command.addAll(List.of("setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"));
    }
    command.add(folder.resolve("link").toString());
    command.addAll(List.of(arguments));
    ProcessBuilder builder = ports.process(command).directory(folder.toFile());
    builder.environment().put("JAVA_HOME", java.toString());
    builder.environment().put("HOME", folder.toString());
    builder.environment().keySet().removeIf(name -> name.startsWith("XDG_"));
    return builder;
  }

  private static String succeed(ProcessBuilder builder) throws Exception {
    try (Program program = new Program(builder)) {
      return program.awaitSuccess();
    }
  }

  private static List<String> matches(String pattern, String text) {
    return Pattern.compile(pattern).matcher(text).results().map(found -> found.group(1)).toList();
  }

  private static List<Path> list(Path directory, String glob) throws IOException {
    List<Path> paths = new ArrayList<>();
    try (DirectoryStream<Path> entries = Files.newDirectoryStream(directory, glob)) {
      entries.forEach(paths::add);
    }
    return paths;
  }
}
