package mbfb.ioc.device;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import mbfb.driver.BoardType;
import mbfb.driver.Field;
import mbfb.ioc.device.Templates.Pv;
import org.junit.jupiter.api.Test;

/** Generates docs/pvs.md from the templates and the register map, and fails if it is outdated. */
class PvReferenceTest {
  private static final Path PAGE = Path.of("../docs/pvs.md");
  private static final String UPDATE =
      "mvn test -Dtest=PvReferenceTest -Dsurefire.failIfNoSpecifiedTests=false -DupdateDocs";
  private static final String INTRODUCTION =
      """
      # PV reference

      <!-- Generated from the templates by: %s -->

      Each name follows the prefix, which is `MBFB:` by default. `B` stands for `ADC` or `DAC`.

      - A **setting** has a read-back, `NAME_RBV`. A put-callback completes when the board holds the
        value and the read-back shows it. If the board's value changes in any other way, the setpoint
        follows it.
      - A value that is out of range, or a fraction where an integer is needed, is **refused, not
        clamped**: the put fails, nothing changes, and the unit's `ERROR` PV, such as `B:ERROR`, says why.
      - A **command** starts on a put of 1. Its put-callback completes when the command is done, and
        fails if the command failed.
      - While a board is offline, all its values are INVALID; see [faults](hardware.md#faults).
      - A plain `caget` shows only 39 characters of a message. `caget -S 'NAME.VAL$'` shows all of it.
      """
          .formatted(UPDATE);

  private static final List<String> LABELS =
      List.of("ZNAM ZRST", "ONAM ONST", "TWST", "THST", "FRST", "FVST", "SXST", "SVST", "EIST");
  private static final List<String> SEVERITIES =
      List.of("ZSV ZRSV", "OSV ONSV", "TWSV", "THSV", "FRSV", "FVSV", "SXSV", "SVSV", "EISV");

  private List<Pv> pvs;
  private Map<String, Pv> byName;

  @Test
  void thePageIsCurrent() throws Exception {
    pvs = Templates.read();
    byName = pvs.stream().collect(Collectors.toMap(Pv::name, Function.identity()));
    String page =
        INTRODUCTION
            + table(
                "Both boards",
                name -> name.startsWith("ADC:") && isOnBoth(name) && !name.contains(":RING:"))
            + table("ADC", name -> name.startsWith("ADC:") && !isOnBoth(name))
            + table("DAC", name -> name.startsWith("DAC:") && !isOnBoth(name))
            + table("Ring buffers", name -> name.startsWith("ADC:RING:"))
            + table("Feedback", name -> name.startsWith("FB:"))
            + table("Filter design", name -> name.startsWith("FIR:"))
            + table("Beam", name -> name.startsWith("BEAM:"))
            + table("Grow/damp", name -> name.startsWith("GD:"))
            + table("Sweep", name -> name.startsWith("SWEEP:"))
            + table("Scans", name -> name.startsWith("SCAN:"))
            + table("Noise", name -> name.startsWith("NOISE:"))
            + table("Bunch numbers", name -> name.startsWith("FILL:"))
            + table("Excitation", name -> name.startsWith("EXCITE:"))
            + table("Tune-up", name -> name.startsWith("TUNEUP:"))
            + table("Past measurements", name -> name.startsWith("HISTORY:"))
            + table("Post-mortem", name -> name.startsWith("PM:"))
            + table("Self-test", name -> name.startsWith("SELFTEST:"))
            + table("Simulator", name -> name.startsWith("SIM:"))
            + table("Saved settings and snapshots", name -> name.matches("(STATE|SNAPSHOT):.*"))
            + table("The IOC", name -> name.startsWith("IOC:"))
            + table(
                "Others",
                name ->
                    !name.matches(
                        "(ADC|DAC|FB|FIR|BEAM|GD|SWEEP|SCAN|NOISE|FILL|EXCITE|TUNEUP|HISTORY|PM|SELFTEST|SIM|STATE|SNAPSHOT|IOC):.*"))
            + registers();
    if (System.getProperty("updateDocs") != null) {
      Files.writeString(PAGE, page);
    }
    assertThat(PAGE)
        .as("docs/pvs.md is out of date. Update it with: " + UPDATE)
        .content()
        .isEqualToNormalizingNewlines(page);
  }

  private boolean isOnBoth(String name) {
    return name.matches("(ADC|DAC):.*")
        && byName.containsKey("ADC" + name.substring(3))
        && byName.containsKey("DAC" + name.substring(3));
  }

  private String table(String title, Predicate<String> chosen) {
    String rows =
        pvs.stream()
            .filter(pv -> chosen.test(pv.name()) && !pv.name().endsWith("_RBV"))
            .map(this::row)
            .collect(joining());
    return rows.isEmpty()
        ? ""
        : "\n## %s\n\n| PV | Kind | Values | Meaning |\n|---|---|---|---|\n%s"
            .formatted(title, rows);
  }

  private String row(Pv pv) {
    String name = isOnBoth(pv.name()) ? "B" + pv.name().substring(3) : pv.name();
    String kind =
        !pv.isOutput()
            ? "read"
            : byName.containsKey(pv.name() + "_RBV")
                ? "setting"
                : pv.get("ZNAM").equals("Idle") ? "command" : "write";
    return "| `%s` | %s, %s | %s | %s |\n"
        .formatted(
            name,
            kind,
            pv.type(),
            values(pv),
            (pv.get("DESC") + ". " + pv.get("help")).strip()
                + (pv.get("ASG").isEmpty() ? "" : " Access group `" + pv.get("ASG") + "`."));
  }

  private static String values(Pv pv) {
    List<String> states = new ArrayList<>();
    for (int index = 0; index < LABELS.size(); index++) {
      String label = either(pv, LABELS.get(index));
      String severity = either(pv, SEVERITIES.get(index)).replace("NO_ALARM", "");
      if (!label.isEmpty()) {
        states.add(index + " " + label + (severity.isEmpty() ? "" : " (" + severity + ")"));
      }
    }
    if (!states.isEmpty()) {
      return String.join(", ", states);
    }
    String shape = pv.get("NELM").isEmpty() ? "" : pv.get("NELM") + " x " + pv.get("FTVL") + " ";
    String range = pv.get("DRVH").isEmpty() ? "" : pv.get("DRVL") + " to " + pv.get("DRVH") + " ";
    return (shape + range + pv.get("EGU")).strip();
  }

  private static String either(Pv pv, String fields) {
    return Arrays.stream(fields.split(" ")).map(pv::get).collect(joining());
  }

  private static String registers() {
    StringBuilder text =
        new StringBuilder(
            "\n## Register map\n\nThese names are for `mbfb reg` and for links such as `@ADC FIR_GAIN`.\n\n");
    text.append("| Field | Board | Offset | Bits | Range | Access |\n|---|---|---|---|---|---|\n");
    for (Field field : Field.values()) {
      String board =
          !field.isOn(BoardType.DAC) ? "ADC" : field.isOn(BoardType.ADC) ? "both" : "DAC";
      String access = field.isSetting() ? "read, write" : field == Field.RESET ? "write" : "read";
      text.append(
          "| `%s` | %s | 0x%03X | %s | %d to %d | %s |\n"
              .formatted(
                  field,
                  board,
                  field.register().offset(),
                  field.bits(),
                  field.min(),
                  field.max(),
                  access));
    }
    return text.toString();
  }
}
