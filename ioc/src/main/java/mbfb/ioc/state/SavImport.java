package mbfb.ioc.state;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import mbfb.db.Database;
import mbfb.db.core.Channel;
import mbfb.db.load.LoadException;
import mbfb.db.load.Problem;
import mbfb.db.load.Problems;
import mbfb.db.saved.SavFile;
import mbfb.db.saved.SettingsStore;
import mbfb.db.value.ByteText;
import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
import mbfb.db.value.NumberParser;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import mbfb.db.value.ValueText;
import org.jspecify.annotations.Nullable;

/** Merges a {@code .sav} file of EPICS autosave into the saved settings of a stopped IOC. */
public final class SavImport {
  private SavImport() {}

  /**
   * What was imported.
   *
   * @param dormant the entries that are kept but not restored, since this IOC does not save them
   */
  public record Outcome(int imported, List<String> dormant, List<Problem> warnings) {}

  /** Imports all of the file or, if any entry is faulty, nothing. */
  public static Outcome run(
      Path file, StateFolder folder, Database database, @Nullable BoardSettings boards)
      throws IOException, LoadException {
    Problems problems = new Problems();
    Map<String, Value> imported = new LinkedHashMap<>();
    SavFile saved = SavFile.read(file);
    for (SavFile.Entry entry : saved.entries()) {
      String name = entry.name().replaceFirst("\\.(VAL)?\\$?$|\\$$", "");
      try {
        Channel channel = database.exists(name) ? database.open(name) : null;
        imported.put(channel == null ? name : channel.toString(), valueOf(entry, channel));
      } catch (ValueException e) {
        problems.add(entry.location(), ByteText.toUnicode(name + ": " + e.reason()));
      }
    }
    problems.throwIfAny();
    SettingsStore store = SettingsStore.open(folder.path());
    if (!store.damage().isEmpty()) {
      throw new IOException(
          "nothing was imported, so that you can look into this first: "
              + String.join(". ", store.damage()));
    }
    Map<String, Value> settings = new HashMap<>(store.loaded());
    settings.putAll(imported);
    store.save(settings);
    Set<String> restored = new HashSet<>(boards == null ? Set.of() : boards.names());
    Saver.fieldsOf(database).channels().forEach(channel -> restored.add(channel.toString()));
    return new Outcome(
        imported.size(),
        imported.keySet().stream().filter(name -> !restored.contains(name)).toList(),
        saved.warnings());
  }

  /**
   * Parses a value by its record's type, since the file has no types. A value with no record stays
   * text, and is converted when it is used.
   */
  private static Value valueOf(SavFile.Entry entry, @Nullable Channel channel)
      throws ValueException {
    if (channel != null && !entry.isArray()) {
      String text = entry.texts().get(0);
      if (channel.isArray() && channel.type().isByte() && entry.name().endsWith("$")) {
        return Value.of(Elements.ofCharacters(text).first(channel.capacity()));
      }
      // Autosave writes no value for an empty array, and Base reads an empty number as 0.
      if (channel.isArray() && text.isEmpty()) {
        return ValueText.arrayOf(List.of());
      }
      if (channel.type() != DataType.STRING && text.isBlank()) {
        return channel.isArray() ? ValueText.arrayOf(List.of()) : Value.of(0);
      }
    }
    List<Value> scalars = new ArrayList<>();
    for (String text : entry.texts()) {
      boolean isLabel =
          channel != null && channel.type() == DataType.ENUM && NumberParser.exactly(text) == null;
      boolean isText = channel == null || channel.type() == DataType.STRING || isLabel;
      scalars.add(isText ? Value.of(text) : ValueText.parseNumber(text.strip()));
    }
    return entry.isArray() ? ValueText.arrayOf(scalars) : scalars.get(0);
  }
}
