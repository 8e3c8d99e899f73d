package mbfb.ioc.export;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.List;

/** The layout of a measurement's file, which docs/files.md describes, and views of it as JSON. */
public final class MeasurementFile {
  public static final String FORMAT = "mbfb-measurement";
  public static final int VERSION = 1;

  /** The groups of PVs, each as {@link Results} stores them. */
  public static final String SETTINGS = "settings";

  public static final String RESULTS = "results";
  public static final String OUTSIDE = "outside";

  private MeasurementFile() {}

  /** Returns what a list of measurements shows of one. */
  public static JsonObject summary(Path path) throws IOException {
    try (DataReader file = open(path)) {
      JsonObject summary = new JsonObject();
      for (String name : List.of("procedure", "time", "outcome", "message", "remarks")) {
        summary.addProperty(name, file.text(name));
      }
      return summary;
    }
  }

  /** Returns the three groups of PVs, in one object. */
  public static String toJson(Path path) throws IOException {
    try (DataReader file = open(path)) {
      StringWriter json = new StringWriter();
      for (String group : List.of(SETTINGS, RESULTS, OUTSIDE)) {
        json.append(group.equals(SETTINGS) ? "{\"" : ",\"").append(group).append("\":");
        Results.writeJson(Results.read(file.group(group)), json);
      }
      return json.append('}').toString();
    }
  }

  private static DataReader open(Path path) throws IOException {
    DataReader file = DataReader.open(path);
    try {
      if (!file.is(FORMAT, VERSION)) {
        throw file.foreign();
      }
      return file;
    } catch (IOException e) {
      file.close();
      throw e;
    }
  }
}
