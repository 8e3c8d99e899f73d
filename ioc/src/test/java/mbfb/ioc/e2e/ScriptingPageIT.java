package mbfb.ioc.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import mbfb.ioc.cli.InProcess;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs every block of docs/scripting.md and of docs/first-day.md, in order. */
class ScriptingPageIT {
  private static final Pattern BLOCK = Pattern.compile("(?ms)^```(\\w+)\n(.*?)^```$");

  /** Runs before each Python recipe. By default, caget would give up after 5 s. */
  private static final String PRELUDE =
      """
      import epics, functools, os, sys
      epics.caget = functools.partial(epics.caget, timeout=60)
      os.chdir(sys.argv[1])
      """;

  @Test
  void theRecipesWork(@TempDir Path folder) throws Exception {
    Python.requirePyepics();
    Matcher block = BLOCK.matcher(Files.readString(Path.of("../docs/scripting.md")));
    StringBuilder output = new StringBuilder();
    try (Mbfb ioc = Mbfb.run("--sim");
        Caj caj = new Caj(ioc.loopback())) {
      Mbfb.paceSimulator(caj, "MBFB:");
      while (block.find()) {
        assertThat(block.group(1)).isIn("sh", "python");
        try (Program recipe =
            block.group(1).equals("sh")
                ? new Program(
                    Mbfb.shell(ioc.loopback(), tools() + block.group(2)).directory(folder.toFile()))
                : Python.start(ioc.loopback(), "-c", PRELUDE + block.group(2), folder.toString())) {
          output.append(recipe.awaitSuccess());
        }
      }
      assertThat(caj.getDouble("MBFB:ADC:FIR_GAIN_RBV")).isEqualTo(6);
      assertThat(caj.getDouble("MBFB:ADC:BUNCH_SELECT_RBV")).isEqualTo(123);
    }
    assertThat(output)
        .containsPattern("(?m)^FIR_GAIN 99 is out of range 0..27$")
        .containsPattern("(?m)^8( [-+.e\\d]+){8}$")
        .containsPattern("873[78] turns; bunch \\d+ moves most")
        .containsPattern("Bunch 17 at \\S+Z with gain \\d+ \\[");
  }

  @Test
  void theTutorialWorks() throws Exception {
    Matcher block = BLOCK.matcher(Files.readString(Path.of("../docs/first-day.md")));
    StringBuilder output = new StringBuilder();
    try (Mbfb ioc = Mbfb.runPacedSimulator()) {
      while (block.find()) {
        for (String command : commandsOf(block.group(2))) {
          output.append(InProcess.mbfb(ioc.loopback(), 0, command.split("\t")));
        }
      }
    }
    assertThat(output)
        .containsPattern("FB:STATE +Loop closed")
        .containsPattern("BEAM:TOP_MODE +137")
        .containsPattern("GD:GROWTH +(3[89]|4[01])\\d")
        .containsPattern("fs (6399|640[01]) Hz, delay 400, .* up from \\d+/s");
  }

  /**
   * Has the shell read a script, and returns the arguments of each {@code ./mbfb}, between tabs.
   */
  private static List<String> commandsOf(String script) throws Exception {
    String printer = "mbfb() { printf '%s\\t' \"$@\"; echo; }\n";
    try (Program shell =
        new Program(
            new ProcessBuilder("/bin/sh", "-ec", printer + script.replace("./mbfb", "mbfb")))) {
      return shell.awaitSuccess().lines().toList();
    }
  }

  /** Base's tools if they are given, where they find no caRepeater to leave behind; else ours. */
  private static String tools() {
    String base = System.getProperty("mbfb.baseBin", "");
    String tool = base.isEmpty() ? "mbfb " : "PATH=/nonexistent '" + base + "'/ca";
    return "caget() { " + tool + "get \"$@\"; }; caput() { " + tool + "put \"$@\"; }\n";
  }
}
