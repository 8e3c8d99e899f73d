package mbfb.ioc.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import mbfb.db.Database;
import mbfb.db.core.RemoteChannels;
import mbfb.db.core.SettingAccess;
import mbfb.db.saved.SavedFields;
import mbfb.db.saved.SettingsFormat;
import mbfb.db.value.ValueText;
import mbfb.ioc.state.StateFolder;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The files that a site brings from a C IOC, as {@code check} and {@code import} take them. */
class SiteFilesTest {
  @TempDir Path folder;

  private void write(String name, String text) throws IOException {
    Files.writeString(folder.resolve(name), text);
  }

  /**
   * Runs a command line, in which a slash stands for the folder, and returns all that it prints.
   */
  private String mbfb(int exitCode, String line) {
    String[] arguments = line.replace("/", folder + "/").split(" ", -1);
    return InProcess.mbfb(exitCode, arguments).replace(folder + "/", "");
  }

  @Test
  void aTagForAFieldThatDoesNotExistIsOnlyWarnedOf() throws Exception {
    write("a.db", "record(ao, a) { info(autosaveFields_pass1, \"VLA\") }\n");
    assertThat(mbfb(0, "check --db /a.db"))
        .contains("a.db:1", "a.VLA cannot be saved: ao records have no such field");
  }

  @Test
  void aMistakeInAGroupIsWarnedOf() throws Exception {
    write(
        "a.db",
        """
        record(ao, a) { info(Q:group, {good: {x: {+channel: "VAL"}}, bad: {x: {+channel: "VLA"}}}) }
        record(ao, b) { info(Q:group, {typo: {x: {+chanel: "VAL"}}}) }
        """);
    assertThat(mbfb(0, "check --db /a.db"))
        .contains(
            "pvAccess: warning: the group bad is left out: a.VLA",
            "the group typo is left out, because of info(Q:group) in b: a field has no option +chanel")
        .doesNotContain("good");
  }

  @Test
  void importedValuesComeBackThroughAnyTagOrARequestFile() throws Exception {
    write(
        "a.db",
        """
        record(ao, late) { info(autosaveFields_pass1, "VAL") }
        record(stringout, "$(P)path")
        record(waveform, empty) { field(FTVL, LONG) field(NELM, 3) field(INP, [1]) }
        record(waveform, one) { field(FTVL, LONG) field(NELM, 3) }
        record(waveform, words) { field(NELM, 3) field(INP, ["a"]) }
        record(waveform, text) { field(FTVL, CHAR) field(NELM, 9) }
        record(longout, blank) { field(VAL, 5) }
        """);
    write("a.req", "$(P)path\nempty.VAL\none\nwords\ntext.VAL$\nblank\n");
    write(
        "a.sav",
        "late.VAL 2.5\nX:path.VAL C:\\\\data\nempty.VAL \none.VAL 7\nwords\ntext.VAL$ hi\nblank \n<END>\n");

    assertThat(mbfb(0, "import /a.sav --db /a.db -m P=X: --req /a.req --state-dir /state"))
        .contains(
            "Imported 7 settings into state/soft", "--config or --sim does not read that folder")
        .doesNotContain("not restored", "warning");

    try (Database database =
        Database.builder(Map.of(), (name, monitored, listener) -> RemoteChannels.NEVER_CONNECTED)
            .load(folder.resolve("a.db"), Map.of("P", "X:"))
            .request(folder.resolve("a.req"), Map.of("P", "X:"))
            .build()) {
      SavedFields fields = database.savedFields();
      assertThat(fields.restoreSoft(SettingsFormat.read(folder.resolve("state/soft/settings.txt"))))
          .isEmpty();
      assertThat(fields.channels())
          .extracting(channel -> channel + " " + ValueText.format(SettingAccess.read(channel), 9))
          .containsExactly(
              "late 2.5",
              "X:path \"C:\\\\data\"",
              "empty []",
              "one [7]",
              "words []",
              "text [104, 105, 0]",
              "blank 0");
    }
  }

  @Test
  void whatCannotBeSavedIsAWarning() throws IOException {
    write(
        "a.db",
        """
        record(mbboDirect, bits) { info(autosaveFields_pass0, "RVAL") }
        record(ao, a) { info(autoSaveFields, "VAL") }
        """);
    write("a.req", "elsewhere.VAL\na.NOPE\nMBFB:SNAPSHOT:RESTORE\nMBFB:SNAPSHOT:NAME\n");

    assertThat(mbfb(0, "check --db /a.db --req /a.req --state-dir /state"))
        .contains(
            "a.db:1: warning: bits.RVAL is not saved",
            "a.db:2: warning: info(autoSaveFields) saves nothing",
            "a.req:1: warning: elsewhere.VAL is left out: this IOC has no such record",
            "a.req:2: warning: a.NOPE is left out: ao records have no such field",
            "a.req:3: warning: MBFB:SNAPSHOT:RESTORE is left out: it belongs to a device")
        .doesNotContain("a.req:4");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "--db /a.db --acf /a.acf -m N=a,WHO=rf",
        "-m N=a,WHO=rf --db /a.db --acf /a.acf",
        "--acf /a.acf -m N=a,WHO=rf --db /a.db",
        "-m N=a --db /a.db -m WHO=rf --acf /a.acf"
      })
  void accessRulesGetTheMacrosWhereverTheyStand(String options) throws IOException {
    write("a.db", "record(ai, $(N))");
    write("a.acf", "UAG(rf) ASG(DEFAULT) { INPA(\"$(P)mode\") RULE(1, READ) { UAG($(WHO)) } }");

    assertThat(mbfb(0, "check " + options)).startsWith("OK");
    assertThat(mbfb(1, "check " + options.replace("=rf", "=ops")))
        .contains("there is no UAG \"ops\"");
  }

  @Test
  void lenientWarnsOfWhatIsOtherwiseRefusedButNotOfFaultyAccessRules() throws IOException {
    write("a.db", "record(ai, B) { field(FLNK, \"B.PROC}\") }");
    write("a.acf", "ASG(DEFAULT) { RULE(1, RED) }");

    assertThat(mbfb(1, "check --db /a.db")).startsWith("a.db:1: B.FLNK: ");
    assertThat(mbfb(0, "check --lenient --db /a.db"))
        .startsWith("a.db:1: warning: B.FLNK: ")
        .endsWith("OK: 1 records\n");
    assertThat(mbfb(1, "check --lenient --db /a.db --acf /a.acf")).contains("a.acf:1: expected");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      st.cmd  | < envPaths            | --db FILE -m MACROS for each dbLoadRecords
      startup | dbLoadRecords("a.db") | --db FILE -m MACROS for each dbLoadRecords
      a.req   | a.VAL                 | give it with --req
      a.sav   | a.VAL 1               | mbfb import
      a.acf   | ASG(DEFAULT)          | give it with --acf
      """)
  void anotherKindOfFileIsToldWhereItBelongs(String name, String text, String advice)
      throws IOException {
    write(name, text);

    assertThat(mbfb(1, "check --lenient --db /" + name)).hasLineCount(1).contains(advice);
  }

  @Test
  void rootDoesNotImportIntoAnotherUsersFolder() throws IOException {
    if (Files.getOwner(folder).getName().equals("root")) {
      Files.setOwner(
          folder,
          folder.getFileSystem().getUserPrincipalLookupService().lookupPrincipalByName("nobody"));
    }
    String owner = Files.getOwner(folder).getName();

    StateFolder.requireOwner(folder.resolve("crate"), owner);
    assertThatThrownBy(() -> StateFolder.requireOwner(folder.resolve("crate"), "root"))
        .hasMessageContaining("sudo -u " + owner);
  }
}
