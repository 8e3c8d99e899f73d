package mbfb.db.saved;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import mbfb.db.value.Value;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SettingsStoreTest {
  @TempDir Path folder;

  @BeforeEach
  void saveTwice() throws IOException {
    SettingsStore store = SettingsStore.open(folder);
    store.save(Map.of("A", Value.of(1)));
    store.save(Map.of("A", Value.of(2)));
  }

  @Test
  void theVersionBeforeTheLastChangeIsKeptAcrossARestart() throws IOException {
    SettingsStore store = SettingsStore.open(folder);
    store.save(store.loaded());

    assertThat(store.damage()).isEmpty();
    assertThat(store.loaded().get("A")).hasToString("2");
    assertThat(SettingsFormat.read(folder.resolve("settings-previous.txt")).get("A"))
        .hasToString("1");
  }

  @Test
  void aTornFileIsSetAsideAndCostsNothing() throws IOException {
    for (int round = 1; round <= 2; round++) {
      Files.writeString(folder.resolve("settings.txt"), "mbfb-settings 1\nA " + round);

      SettingsStore store = SettingsStore.open(folder);
      store.save(store.loaded());

      assertThat(store.loaded().get("A")).hasToString("2");
      assertThat(store.damage()).anyMatch(text -> text.contains("cut short"));
    }
    assertThat(folder.resolve("settings.txt.damaged-1")).hasContent("mbfb-settings 1\nA 1");
    assertThat(folder.resolve("settings.txt.damaged-2")).hasContent("mbfb-settings 1\nA 2");
  }

  @Test
  void withNoWholeFileTheSettingsAreLostButTheFilesAreNot() throws IOException {
    for (String name : List.of("settings.txt", "settings-copy.txt", "settings-previous.txt")) {
      Files.write(folder.resolve(name), new byte[100]);
    }

    assertThat(SettingsStore.open(folder).isLost()).isTrue();
    assertThat(folder.toFile().list()).hasSize(3).allMatch(name -> name.endsWith(".damaged-1"));
  }

  @Test
  void aNewerFormatIsLeftAlone() throws IOException {
    Files.writeString(folder.resolve("settings.txt"), "mbfb-settings 2\nanything");

    assertThatThrownBy(() -> SettingsStore.open(folder))
        .hasMessageContaining("format 2 needs a newer mbfb");
    assertThat(folder.resolve("settings.txt")).hasContent("mbfb-settings 2\nanything");
  }

  @ParameterizedTest
  @ValueSource(strings = {"settings-previous.txt", "settings.txt", "settings-copy.txt"})
  void aWriteThatFailsAtAnyStepLosesNothingAndTheNextTrySucceeds(String file) throws IOException {

    SettingsStore store = SettingsStore.open(folder);
    Path obstacle = Files.createDirectories(folder.resolve(file + ".new/obstacle"));

    assertThatThrownBy(() -> store.save(Map.of("A", Value.of(3))))
        .hasMessageStartingWith("cannot write " + folder.resolve(file));
    assertThat(SettingsStore.open(folder).loaded().get("A").toString()).isIn("2", "3");

    Files.delete(obstacle);
    store.save(Map.of("A", Value.of(3)));
    assertThat(folder.resolve("settings-copy.txt"))
        .hasSameTextualContentAs(folder.resolve("settings.txt"))
        .content()
        .contains("A 3");
    assertThat(folder.resolve("settings-previous.txt")).content().contains("A 2");
  }
}
