package mbfb.driver.recovery;

import static mbfb.driver.BoardType.ADC;
import static mbfb.driver.BoardType.DAC;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermission;
import java.util.Collections;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Set;
import java.util.zip.CRC32;
import mbfb.driver.Field;
import mbfb.driver.HiddenState;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RecoveryJournalTest {
  private static final RecoveryJournal.Entry ENTRY =
      new RecoveryJournal.Entry(
          CrateSnapshot.EMPTY
              .with(ADC, Map.of(Field.LAST_ADDR, 0xFFFFF, Field.FIR_C03, -32768))
              .with(DAC, Map.of(Field.COMMUTE, 2))
              .started()
              .withRunning(Set.of(DAC), OptionalInt.of(400))
              .withMuted(true)
              .withRamOverwritten(DAC),
          new HiddenState(OptionalInt.of(7), Collections.nCopies(16, -5)),
          Set.of(DAC));

  @TempDir Path locks;
  @TempDir Path state;

  private RecoveryJournal open(boolean withState) throws IOException {
    return RecoveryJournal.open("crate", locks, withState ? state.resolve("journal") : null);
  }

  private Path copy() {
    return locks.resolve("mbfb-crate-" + PrivateFile.userId() + ".journal");
  }

  @Test
  void anEntryComesBackWholeAndOpeningAloneWritesNoFile() throws IOException {
    RecoveryJournal journal = open(true);
    assertThat(locks).isEmptyDirectory();
    journal.write(ENTRY);
    assertThat(open(false).entry()).isEqualTo(ENTRY);
    assertThat(Files.getPosixFilePermissions(copy()))
        .doesNotContain(PosixFilePermission.GROUP_WRITE, PosixFilePermission.OTHERS_WRITE);
  }

  @Test
  void readsVersionOne() throws IOException {
    String lines =
        "mbfb-journal 1\ncrate=crate\nserial=5\ndelay_in_force=400\nrestore.DAC.COMMUTE=3\n";
    CRC32 crc = new CRC32();
    crc.update(lines.getBytes(StandardCharsets.US_ASCII));
    Files.writeString(copy(), lines + "crc32=%08x\n".formatted(crc.getValue()));
    Files.setAttribute(copy(), "unix:mode", 0600);
    assertThat(open(false).entry().pending().settings())
        .isEqualTo(Map.of(DAC, Map.of(Field.COMMUTE, 3)));
    assertThat(open(false).entry().hidden().delayInForce()).hasValue(400);
  }

  @Test
  void theStateFolderKeepsItAcrossARebootWhateverAnotherCommandDidSince() throws IOException {
    open(true).write(ENTRY);
    Files.delete(copy());
    open(false).write(new RecoveryJournal.Entry(CrateSnapshot.EMPTY, ENTRY.hidden(), Set.of()));
    assertThat(open(true).entry()).isEqualTo(ENTRY);
  }

  @Test
  void whatAnIocWithoutTheStateFolderHasAppliedIsNotAppliedAgain() throws IOException {
    open(true).write(ENTRY);
    open(false).write(RecoveryJournal.Entry.EMPTY);
    assertThat(open(true).entry()).isEqualTo(RecoveryJournal.Entry.EMPTY);
    Files.delete(copy());
    assertThat(open(true).entry()).isEqualTo(RecoveryJournal.Entry.EMPTY);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"group", "others", "owner", "symlink", "hard link", "damaged", "other crate"})
  void aFileThatCannotBeBelievedIsSetAsideAndReplaced(String flaw) throws IOException {
    open(false).write(ENTRY);
    switch (flaw) {
      case "group" -> Files.setAttribute(copy(), "unix:mode", 0664);
      case "others" -> Files.setAttribute(copy(), "unix:mode", 0646);
      case "owner" -> {
        assumeTrue(PrivateFile.userId() == 0, "only root can give a file away");
        Files.setAttribute(copy(), "unix:uid", 65_534);
      }
      case "symlink" -> Files.createSymbolicLink(copy(), Files.move(copy(), state.resolve("x")));
      case "hard link" -> Files.createLink(state.resolve("x"), copy());
      case "damaged" -> Files.writeString(copy(), Files.readString(copy()).replace("=400", "=401"));
      default -> {
        Files.delete(copy());
        RecoveryJournal.open("other", null, copy()).write(ENTRY);
      }
    }
    RecoveryJournal journal = open(false);
    assertThat(journal.entry()).isEqualTo(RecoveryJournal.Entry.EMPTY);
    assertThat(locks).isDirectoryContaining("glob:**.ignored-*");
    journal.write(ENTRY);
    assertThat(open(false).entry()).isEqualTo(ENTRY);
  }

  @Test
  void aLaterReleasesJournalStopsTheStart() throws IOException {
    open(false).write(ENTRY);
    Files.writeString(copy(), "mbfb-journal 3\n");
    assertThatThrownBy(() -> open(false))
        .hasMessageContainingAll(copy().toString(), "later release");
  }

  @Test
  void oneCopyThatCannotBeWrittenLeavesTheOther() throws IOException {
    RecoveryJournal journal =
        RecoveryJournal.open("crate", locks, state.resolve("missing/journal"));
    journal.write(ENTRY);
    journal.sync();
    assertThat(open(false).entry()).isEqualTo(ENTRY);
  }
}
