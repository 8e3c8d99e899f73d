package mbfb.ioc.server.console;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import mbfb.ioc.export.MeasurementFile;
import mbfb.ioc.export.MeasurementFolder;
import mbfb.ioc.export.MeasurementFolder.Entry;
import org.jspecify.annotations.Nullable;

/** Serves the saved measurements. It reads each file's summary once. Use it on one thread. */
final class PastMeasurements {
  private static final String JSON = "application/json";

  private final @Nullable Path folder;
  private final Map<Entry, JsonObject> summaries = new HashMap<>();

  PastMeasurements(@Nullable Path folder) {
    this.folder = folder;
  }

  /**
   * Serves a file, its PVs if the name has {@code .json} added, or the list of files for no name.
   * The name is only compared with that list, and never used as a path.
   */
  Reply at(String name) throws IOException {
    List<Entry> entries = folder == null ? List.of() : new MeasurementFolder(folder).newestFirst();
    if (name.isEmpty()) {
      summaries.keySet().retainAll(entries);
      JsonArray list = new JsonArray();
      entries.forEach(
          entry -> list.add(summaries.computeIfAbsent(entry, PastMeasurements::summary)));
      return Reply.of(JSON, list.toString().getBytes(UTF_8));
    }
    for (Entry entry : entries) {
      if (name.equals(entry.name())) {
        return Reply.download(entry.path());
      }
      if (name.equals(entry.name() + ".json")) {
        return Reply.of(JSON, MeasurementFile.toJson(entry.path()).getBytes(UTF_8));
      }
    }
    return Reply.notFound();
  }

  private static JsonObject summary(Entry entry) {
    JsonObject summary;
    try {
      summary = MeasurementFile.summary(entry.path());
    } catch (IOException e) {
      summary = new JsonObject();
      summary.addProperty("outcome", "unreadable");
      summary.addProperty("message", entry.name() + " cannot be read; mbfb analyse says why");
    }
    summary.addProperty("name", entry.name());
    summary.addProperty("bytes", entry.bytes());
    return summary;
  }
}
