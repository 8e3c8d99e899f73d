package mbfb.ioc.e2e;

import static mbfb.ioc.e2e.Boards.eventually;
import static mbfb.ioc.e2e.PlainCrate.ADC;
import static mbfb.ioc.e2e.PlainCrate.DAC;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Kills, locks and the recovery journal, on a mapped file in which the test plays the firmware. */
class RecoveryIT {
  private static final int TAP_3 = ADC + 0x230;

  /** Succeeds if it gets the lock in the way that release 0.1.0 takes it. */
  private static final String TAKE_LOCK =
      "import fcntl, sys; fcntl.lockf(open(sys.argv[1], 'r+'), fcntl.LOCK_EX | fcntl.LOCK_NB)";

  @TempDir Path folder;
  private ByteBuffer words;
  private String config;
  private String[] options;

  @BeforeEach
  void runningBoards() throws IOException {
    PlainCrate crate = PlainCrate.withBoards(folder);
    words = crate.words();
    words
        .putInt(ADC, 0x20_0001)
        .putInt(ADC + 0x10, 1)
        .putInt(ADC + 0x130, 1)
        .putInt(ADC + 0x140, 400);
    words.putInt(DAC, 0x21_0001).putInt(DAC + 0x10, 1).putInt(TAP_3, 1234);
    config = crate.configure(PlainCrate.MMAP);
    options = new String[] {"--config", config, "--state-dir", folder.resolve("state").toString()};
  }

  @Test
  void aWriteWithRegNeitherLosesNorIsUndoneByTheRestoreAfterAKill() throws Exception {
    killWithTheTapsMuted();
    assertThat(reg("adc", "BUNCH_SELECT", "3").awaitSuccess()).contains("was killed");
    try (Mbfb ioc = Mbfb.run(options)) {
      assertThat(ioc.output()).contains("Put back the settings");
      assertThat(words.getInt(TAP_3)).isEqualTo(1234);
      assertThat(words.getInt(ADC + 0x1E0)).isEqualTo(3);
    }
  }

  @Test
  void theStateFolderKeepsTheJournalAcrossAReboot() throws Exception {
    killWithTheTapsMuted();
    for (Path file : files("mbfb-*")) {
      Files.delete(file);
    }
    Mbfb.run(options).close();
    assertThat(words.getInt(TAP_3)).isEqualTo(1234);
  }

  @Test
  void notesThatAnyUserCanHaveWrittenAreNotObeyed() throws Exception {
    Mbfb.run(options).close();
    for (Path file : files("*.lock")) {
      Files.writeString(file, "mbfb-lock 1 pid 1 FIR_C03=77 COMMUTE=2\n");
    }
    try (Mbfb ioc = Mbfb.run(options)) {
      assertThat(ioc.output()).contains("Ignoring the notes", "FIR_C03=77");
      assertThat(List.of(words.getInt(TAP_3), words.getInt(DAC + 0x10))).containsExactly(1234, 1);
    }
  }

  @Test
  void theLockOutlivesItsFileAndStillExcludesTheRelease() throws Exception {
    try (Mbfb ioc = Mbfb.run(options)) {
      List<Path> locks = files("*.lock");
      assertThat(locks).hasSize(2);
      // A stopped IOC cannot make its files again, so only the lock without a file is left.
      freeze(ioc);
      try {
        for (Path file : locks) {
          Files.delete(file);
        }
        Mbfb second = reg("adc", "BUNCH_SELECT", "3");
        assertThat(second.awaitExit()).isOne();
        assertThat(second.output()).contains("in use by");
      } finally {
        signal("-CONT", ioc);
      }
      for (Path file : locks) {
        eventually(
            () ->
                Files.exists(file)
                    && Files.readString(file).contains("pid " + ioc.process().pid() + " "));
        try (Program release = Python.start(ioc.loopback(), "-c", TAKE_LOCK, file.toString())) {
          assertThat(release.awaitExit()).isOne();
          assertThat(release.output()).contains("BlockingIOError");
        }
      }
    }
  }

  @Test
  void theDelayInForceIsRememberedAcrossARestart() throws Exception {
    try (Mbfb ioc = Mbfb.run("--config", config);
        Boards boards = new Boards(ioc)) {
      boards.put("ADC:DELAY", 410);
      ioc.kill();
    }
    reg("adc", "DELAY", "420").awaitSuccess();
    try (Mbfb ioc = Mbfb.run("--config", config);
        Boards boards = new Boards(ioc)) {
      assertThat(boards.text("FB:MESSAGE")).contains("the delay stays 400");
    }
  }

  @Test
  void savedSettingsAndSnapshotsRestoreAValueOutsideTheManualsRange() throws Exception {
    words.putInt(ADC + 0x110, 0xFFFFF);
    try (Mbfb ioc = Mbfb.run(options);
        Boards boards = new Boards(ioc)) {
      assertThat(boards.caj().put("MBFB:SNAPSHOT:NAME", "odd")).isTrue();
      boards.put("SNAPSHOT:SAVE", 1);
      boards.put("ADC:TURNS", 10);
      boards.put("SNAPSHOT:RESTORE", 1);
      assertThat(words.getInt(ADC + 0x110)).isEqualTo(0xFFFFF);
    }
    words.putInt(ADC + 0x10, 0x1000).putInt(ADC + 0x110, 0);
    Mbfb.run(options).close();
    assertThat(words.getInt(ADC + 0x110)).isEqualTo(0xFFFFF);
  }

  /** A start keeps the taps at zero until the DAC has started, which this one never does. */
  private void killWithTheTapsMuted() throws Exception {
    try (Mbfb ioc = Mbfb.run(options);
        Program client =
            Python.start(
                ioc.loopback(),
                "-c",
                "import epics\nfor _ in range(100): epics.caput('MBFB:FB:START', 1, wait=True)")) {
      words.putInt(DAC, 0x01_0001);
      for (boolean muted = false; !muted; ) {
        eventually(() -> words.getInt(TAP_3) == 0);
        freeze(ioc);
        muted = words.getInt(TAP_3) == 0;
        signal(muted ? "-KILL" : "-CONT", ioc);
      }
      ioc.awaitExit();
      client.kill();
    }
    words.putInt(DAC, 0x21_0001);
  }

  private Mbfb reg(String... arguments) throws IOException {
    return Mbfb.start(
        Loopback.allocate(),
        Map.of(),
        Stream.concat(Stream.of("reg", "--config", config), Stream.of(arguments))
            .toArray(String[]::new));
  }

  private List<Path> files(String glob) throws IOException {
    List<Path> found = new ArrayList<>();
    try (DirectoryStream<Path> files = Files.newDirectoryStream(folder, glob)) {
      files.forEach(found::add);
    }
    return found;
  }

  /** Waits for the stop too, because threads run on for a while after the signal has been sent. */
  private static void freeze(Program program) throws Exception {
    signal("-STOP", program);
    Path threads = Path.of("/proc", Long.toString(program.process().pid()), "task");
    await()
        .ignoreException(NoSuchFileException.class)
        .until(
            () -> {
              for (String thread : threads.toFile().list()) {
                if (!Files.readString(threads.resolve(thread).resolve("stat")).contains(") T ")) {
                  return false;
                }
              }
              return true;
            });
  }

  private static void signal(String signal, Program program) throws Exception {
    assertThat(
            new ProcessBuilder("/bin/sh", "-c", "kill " + signal + " " + program.process().pid())
                .start()
                .waitFor())
        .isZero();
  }
}
