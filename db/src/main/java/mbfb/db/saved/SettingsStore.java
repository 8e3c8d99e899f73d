package mbfb.db.saved;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import mbfb.db.value.Value;
import org.jspecify.annotations.Nullable;

/**
 * The settings files in one folder. There are three: {@code settings.txt}, an identical copy that
 * is read if the first is damaged, and the version from before the last change. Only one thread may
 * use a store at a time.
 */
public final class SettingsStore {
  private final Path current;
  private final Path copy;
  private final Path previous;
  private final List<String> damage = new ArrayList<>();
  private Map<String, Value> loaded = Map.of();
  private byte @Nullable [] saved;
  private boolean complete;

  private SettingsStore(Path folder) {
    current = folder.resolve("settings.txt");
    copy = folder.resolve("settings-copy.txt");
    previous = folder.resolve("settings-previous.txt");
  }

  /**
   * Reads the newest undamaged file. Damaged files are renamed, so that they are kept but not read
   * again.
   *
   * @throws IOException if a file cannot be opened or has a newer format; that file is left alone
   */
  public static SettingsStore open(Path folder) throws IOException {
    SettingsStore store = new SettingsStore(folder);
    for (Path file : List.of(store.current, store.copy, store.previous)) {
      Map<String, Value> settings = store.readOrSetAside(file);
      if (settings != null && store.saved == null) {
        store.loaded = settings;
        store.saved = SettingsFormat.format(settings);
        if (!file.equals(store.current)) {
          store.damage.add("restored from " + file.getFileName());
        }
      }
    }
    return store;
  }

  /** The settings that were found. */
  public Map<String, Value> loaded() {
    return loaded;
  }

  /** What was wrong with the files, and what was done about it; empty if nothing was. */
  public List<String> damage() {
    return damage;
  }

  /** Returns whether there were settings files, but all of them were damaged. */
  public boolean isLost() {
    return !damage.isEmpty() && saved == null;
  }

  /**
   * Writes the settings, unless the files already hold them. After a failure, calling it again
   * completes the save.
   */
  public void save(Map<String, Value> settings) throws IOException {
    byte[] content = SettingsFormat.format(settings);
    boolean changed = !Arrays.equals(content, saved);
    if (changed || !complete) {
      complete = false;
      if (changed && saved != null) {
        AtomicFile.replaceInOwnFolder(previous, saved);
      }
      AtomicFile.replaceInOwnFolder(current, content);
      saved = content;
      AtomicFile.replaceInOwnFolder(copy, content);
      complete = true;
    }
  }

  private @Nullable Map<String, Value> readOrSetAside(Path file) throws IOException {
    if (Files.notExists(file, LinkOption.NOFOLLOW_LINKS)) {
      return null;
    }
    if (!Files.isReadable(file)) {
      throw new IOException("cannot read " + file + ": permission denied");
    }
    try {
      return SettingsFormat.read(file);
    } catch (SettingsFormat.NewerFormatException e) {
      throw e;
    } catch (IOException e) {
      int number = 1;
      while (Files.exists(asideName(file, number))) {
        number++;
      }
      Files.move(file, asideName(file, number));
      damage.add(e.getMessage() + "; set aside as " + asideName(file, number).getFileName());
      return null;
    }
  }

  private static Path asideName(Path file, int number) {
    return file.resolveSibling(file.getFileName() + ".damaged-" + number);
  }
}
