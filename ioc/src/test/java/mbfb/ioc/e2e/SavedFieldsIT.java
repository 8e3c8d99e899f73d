package mbfb.ioc.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import gov.aps.jca.dbr.DBRType;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Saved fields of a soft IOC through restarts, damage, a full disk and kills. */
class SavedFieldsIT {
  private static final String STATUS = "MBFB:STATE:STATUS";

  @TempDir Path folder;
  private String[] options;
  private Path saved;

  @BeforeEach
  void write() throws IOException {
    Path file =
        Files.writeString(
            folder.resolve("a.db"),
            """
        record(ao, real) { field(MDEL, 100) field(OROC, 1) field(PINI, YES) info(autosaveFields, "VAL DESC SCAN") }
        record(lso, text) { field(SIZV, 100) info(autosaveFields_pass0, "VAL$") }
        record(waveform, list) { field(FTVL, DOUBLE) field(NELM, 1000) info(autosaveFields, "VAL") }
        record(mbbo, mode) { field(ZRST, "1") field(ONST, "0") info(autosaveFields, "VAL") }
        record(calc, follower) { field(CALC, "A") field(PINI, YES) info(autosaveFields, "INPA") }
        record(longout, untagged) {}
        """);
    options = new String[] {"--db", file.toString(), "--state-dir", folder.toString()};
    saved = folder.resolve("soft/settings.txt");
  }

  @Test
  void importedAndChangedFieldsSurviveDamageAndAFullDisk() throws Exception {
    Path sav =
        Files.writeString(
            folder.resolve("old.sav"),
            """
        real.VAL 0.1
        mode.VAL 1
        list.VAL @array@ { "1" "2.5" }
        text.VAL$ say "hi"
        untagged.VAL 5
        elsewhere.VAL 007
        <END>
        """);
    try (Mbfb importer =
        Mbfb.start(
            Loopback.allocate(),
            Map.of(),
            Stream.concat(Stream.of("import", sav.toString()), Stream.of(options))
                .toArray(String[]::new))) {
      assertThat(importer.awaitSuccess())
          .contains(
              "Imported 6 settings",
              "2 of them are kept but not restored",
              "  untagged\n  elsewhere\n");
    }
    try (Mbfb ioc = Mbfb.run(options);
        Caj caj = new Caj(ioc.loopback())) {
      assertThat(List.of(caj.getDouble("real"), caj.getDouble("mode"), caj.getDouble("untagged")))
          .containsExactly(0.1, 1.0, 0.0);
      assertThat(
              caj.put("real", 50.25)
                  && caj.put("real.DESC", "")
                  && caj.put("follower.INPA", "real"))
          .isTrue();
      await()
          .atMost(Program.PATIENCE)
          .until(() -> Files.readString(saved).contains("follower.INPA \"real NPP NMS\""));

      Path obstacle = Files.createDirectories(saved.resolveSibling("settings.txt.new/obstacle"));
      assertThat(caj.put("real.DESC", "kept")).isTrue();
      await().atMost(Program.PATIENCE).until(() -> caj.severity(STATUS) == 2);
      assertThat(caj.getLongString(STATUS + ".VAL")).startsWith("cannot write " + saved);
      Files.delete(obstacle);
      await().atMost(Program.PATIENCE).until(() -> caj.severity(STATUS) == 0);
      try (Mbfb second =
          Mbfb.start(
              Loopback.allocate(),
              Map.of(),
              Stream.concat(Stream.of("run"), Stream.of(options)).toArray(String[]::new))) {
        assertThat(second.awaitExit()).isEqualTo(1);
        assertThat(second.output()).contains("another mbfb is using the state folder");
      }
    }

    Files.write(saved, Arrays.copyOf(Files.readAllBytes(saved), 40));
    try (Mbfb ioc = Mbfb.run(options);
        Caj caj = new Caj(ioc.loopback())) {
      assertThat(
              List.of(caj.getDouble("real"), caj.getDouble("real.OVAL"), caj.getDouble("follower")))
          .containsOnly(50.25);
      assertThat(caj.getString("real.DESC") + caj.getLongString("text.VAL"))
          .isEqualTo("keptsay \"hi\"");
      assertThat(caj.getDoubles("list")).containsExactly(1, 2.5);
      assertThat(caj.severity(STATUS)).isEqualTo(1);
      assertThat(caj.put("MBFB:STATE:SAVE", 1)).isTrue();
      assertThat(caj.severity(STATUS)).isZero();
    }
    assertThat(saved).content().contains("elsewhere \"007\"\n", "untagged 5\n");
    assertThat(saved.resolveSibling("settings.txt.damaged-1")).hasSize(40);
  }

  /** The stream also asks for saves back to back, so that many kills fall within a write. */
  @Test
  void everyKillUnderAStreamOfPutsLeavesAWholeState() throws Exception {
    int kills = Integer.getInteger("mbfb.kills", 4);
    Random random = new Random(9);
    double knownSaved = 0;
    double sent = 0;
    for (int round = 0; round <= kills; round++) {
      try (Mbfb ioc = Mbfb.run(options);
          Caj caj = new Caj(ioc.loopback())) {
        if (round > 0) {
          double[] list = caj.getDoubles("list");
          assertThat(list).hasSize(1000).containsOnly(list[0]);
          assertThat(list[0]).isBetween(knownSaved, sent);
          assertThat(caj.getLongString(STATUS + ".VAL"))
              .isEqualTo(
                  "the IOC did not stop in order, so changes of its last second may be missing");
        }
        int confirmed = 1 + random.nextInt(5);
        int total = confirmed + 1 + random.nextInt(40);
        for (int put = 0; put < total; put++) {
          double[] list = new double[1000];
          Arrays.fill(list, ++sent);
          assertThat(caj.put("list", list)).isTrue();
          if (put < confirmed) {
            assertThat(caj.put("MBFB:STATE:SAVE", 1)).isTrue();
            knownSaved = sent;
          } else {
            caj.channel("MBFB:STATE:SAVE").put(1);
            caj.get("real", DBRType.DOUBLE, 1);
          }
        }
        ioc.kill();
      }
    }
    assertThat(saved.getParent().toFile().list()).noneMatch(name -> name.contains("damaged"));
  }
}
