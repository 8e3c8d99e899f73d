package mbfb.ioc.displays;

import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import mbfb.db.Database;
import mbfb.ioc.device.Templates;
import org.junit.jupiter.api.Test;

class DisplayFilesTest {
  private static final Pattern PV = Pattern.compile("<(?:pv_name|x_pv|y_pv)>\\$\\(P\\)([\\w:]+)");

  private static Map<String, String> files(Database.Summary... replacements) throws Exception {
    return files("", replacements);
  }

  private static Map<String, String> files(String scheme, Database.Summary... replacements)
      throws Exception {
    List<Database.Summary> records = new ArrayList<>();
    Templates.read()
        .forEach(pv -> records.add(new Database.Summary(pv.name(), pv.type(), pv.entries())));
    records.addAll(List.of(replacements));
    return DisplayFiles.of(scheme, "X:", records, "1.0");
  }

  @Test
  void everyOperatorsPvIsOnAScreen() throws Exception {
    Set<String> shown =
        files().values().stream()
            .flatMap(text -> PV.matcher(text).results())
            .map(match -> match.group(1))
            .collect(toSet());
    OperatorPvs.assertAllShown(
        shown, "the Phoebus screens", "ControlScreens.java or MeasurementScreens.java");
  }

  @Test
  void aRecordsTagsDecideItsAlarmItsWarningAndItsArchiving() throws Exception {
    Map<String, String> tags =
        Map.of(
            "mbfb:alarm", "Taps < wanted",
            "mbfb:guidance", "Call the expert.",
            "mbfb:alarmDelay", "7",
            "mbfb:alarmLatch", "no",
            "mbfb:confirm", "This changes the filter.",
            "mbfb:archive", "yes");
    Map<String, String> files = files(new Database.Summary("FIR:APPLY", "bo", tags));

    assertThat(files.get("alarms.xml"))
        .containsIgnoringWhitespaces(
            """
            <pv name="X:FIR:APPLY"> <description>Taps &lt; wanted</description>
              <enabled>true</enabled> <latching>false</latching> <delay>7</delay>
              <guidance> <title>What to do</title> <details>Call the expert.</details>
            """);
    assertThat(files.get("filter.bob")).contains("This changes the filter. Go ahead?");
    assertThat(files.get("archive.txt").lines()).contains("X:FIR:APPLY");
    assertThat(files().values()).noneMatch(text -> text.contains("X:FIR:APPLY"));
    assertThat(files.get("filter.bob")).doesNotContain("<rule");
  }

  @Test
  void aSchemePrecedesEveryPvThatPhoebusOpensAndNothingElse() throws Exception {
    Map<String, String> plain = files();
    Map<String, String> withScheme = files("ca://");

    withScheme.forEach(
        (file, text) -> {
          assertThat(text).doesNotContainPattern(PV).doesNotContain("<pv name=\"X:", "ca://$(pv_");
          assertThat(text.replaceAll("(pv_name>|_pv>|<pv name=\")ca://", "$1"))
              .isEqualTo(plain.get(file));
        });
    assertThat(withScheme.get("overview.bob")).contains("<pv_name>ca://$(P)FB:HEALTH<");
  }

  @Test
  void pvAccessNamesNeedNoDollarForLongStrings() throws Exception {
    assertThat(files("pva://").get("overview.bob"))
        .contains("<pv_name>pva://$(P)FB:HEALTH_MESSAGE<")
        .doesNotContain("VAL$</pv_name>");
  }

  @Test
  void messagesAreArchivedInFull() throws Exception {
    assertThat(files().get("archive.txt").lines())
        .contains("X:FB:HEALTH", "X:FB:HEALTH_MESSAGE.VAL$", "X:STATE:STATUS.VAL$")
        .doesNotContain("X:FB:HEALTH_MESSAGE", "X:STATE:STATUS");
  }

  @Test
  void applyingAFilterAsksUnlessItIsKnownToDamp() throws Exception {
    assertThat(files().get("filter.bob"))
        .containsIgnoringWhitespaces(
            """
            the loop is closed. Go ahead?</confirm_message>
            <rules> <rule name="show_confirm_dialog" prop_id="show_confirm_dialog" out_exp="false">
              <exp bool_exp="pv0 == 0"> <value>false</value> </exp>
              <pv_name>$(P)FIR:PREVIEW:ANTI_DAMPS</pv_name>
            """);
  }

  @Test
  void theWatchdogLeadsTheOverviewAndTheAlarmTree() throws Exception {
    assertThat(PV.matcher(files().get("overview.bob")).results().map(match -> match.group(1)))
        .containsSubsequence("FB:HEALTH", "BEAM:RMS");
    assertThat(files().get("alarms.xml").split("<pv ", -1)[1]).startsWith("name=\"X:FB:HEALTH\"");
  }
}
