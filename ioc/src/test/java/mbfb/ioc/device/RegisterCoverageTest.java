package mbfb.ioc.device;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.BiPredicate;
import java.util.zip.ZipFile;
import mbfb.db.value.Value;
import mbfb.driver.BoardType;
import mbfb.driver.Field;
import mbfb.ioc.device.Templates.Pv;
import mbfb.ioc.export.CaptureFile;
import mbfb.sim.SimCrate;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Checks that every field of the register map reaches the records and the data files. Each failure
 * names the fields and says what to do. {@code PvReferenceTest} checks the manual, and {@code
 * DisplayFilesTest} and {@code ConsoleIT} check the screens.
 */
class RegisterCoverageTest {
  @Test
  void everyFieldHasItsRecords() throws Exception {
    List<Pv> pvs = Templates.read();
    List<String> rows = new ArrayList<>();
    for (Field field : Field.values()) {
      for (BoardType board : BoardType.values()) {
        List<Pv> own =
            pvs.stream().filter(pv -> pv.link().equals("@" + board + " " + field)).toList();
        boolean lacksOutput = isWritten(field) && own.stream().noneMatch(Pv::isOutput);
        boolean lacksInput = field != Field.RESET && own.stream().allMatch(Pv::isOutput);
        if (Field.of(board).contains(field) && (lacksOutput || lacksInput)) {
          rows.add(rowToAdd(field));
        }
      }
    }
    assertThat(rows.stream().distinct())
        .as("rows to add in ioc/src/main/resources/mbfb/ioc/device")
        .isEmpty();
  }

  private static boolean isWritten(Field field) {
    return field.isSetting() || field == Field.RESET;
  }

  private static String rowToAdd(Field field) {
    boolean onAdc = Field.of(BoardType.ADC).contains(field);
    boolean onDac = Field.of(BoardType.DAC).contains(field);
    String file = onAdc && onDac ? "board" : onAdc ? "adc" : "dac";
    String template =
        switch (field.labels().size()) {
          case 0 -> field.isSetting() ? "number" : "status_number";
          case 2 -> field.isSetting() ? "flag" : "status_flag";
          default -> "menu";
        };
    return "%s.substitutions: file %s.template { {NAME=%s, DESC=\"...\"} }"
        .formatted(file, template, field);
  }

  @Test
  void captureFilesTakeEverySettingFromItsOwnPv() throws Exception {
    List<Pv> pvs = Templates.read();
    Map<String, String> sources = CaptureFile.settingPvs();
    List<String> missing =
        settingsWithout(
            (member, link) ->
                pvs.stream()
                    .anyMatch(
                        pv -> pv.name().equals(sources.get(member)) && pv.link().equals(link)));
    assertThat(missing)
        .as(
            "settings that a capture file would lack. Each needs a template row whose NAME is the"
                + " field's name, since CaptureFile.settingPvs reads the PV of that name")
        .isEmpty();
    assertThat(pvs)
        .extracting(Pv::name)
        .containsAll(sources.values().stream().map(name -> name.replace(".VAL$", "")).toList());
  }

  @Test
  void postMortemsHoldEverySetting(@TempDir Path folder) throws Exception {
    CrateDevices devices = new CrateDevices(new SimCrate());
    devices.savePostMortemsIn(folder);
    try (InProcessIoc ioc = InProcessIoc.start(devices)) {
      for (BoardType board : BoardType.values()) {
        assertThat(ioc.put(board + ":TURNS", Value.of(10)).get(60, SECONDS)).isTrue();
      }
      assertThat(ioc.put("PM:TRIGGER", Value.of(1)).get(60, SECONDS)).isTrue();
      try (ZipFile file = new ZipFile(ioc.read("PM:FILE").value().toString())) {
        assertThat(settingsWithout((member, link) -> file.getEntry(member + ".npy") != null))
            .as("settings that a post-mortem lacks. PostMortemFolder must write them")
            .isEmpty();
      }
    }
  }

  /** The settings that fail a check, which is given their name in a file and their link address. */
  private static List<String> settingsWithout(BiPredicate<String, String> check) {
    List<String> failed = new ArrayList<>();
    for (BoardType board : BoardType.values()) {
      for (Field field : Field.of(board)) {
        String name = Field.TAPS.contains(field) ? "FIR" : field.name();
        if (field.isSetting() && !check.test(board + ":" + name, "@" + board + " " + name)) {
          failed.add(board + ":" + field);
        }
      }
    }
    return failed;
  }
}
