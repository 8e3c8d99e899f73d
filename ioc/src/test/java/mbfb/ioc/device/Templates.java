package mbfb.ioc.device;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import mbfb.db.load.DatabaseFiles;
import mbfb.db.load.Definition;
import mbfb.db.load.LoadException;
import mbfb.db.load.Problems;
import mbfb.ioc.displays.ScreenTags;
import mbfb.ioc.service.ServiceRecords;
import mbfb.sim.SimCrate;

/** The records of the bundled templates as they are written, with no prefix. */
public final class Templates {
  public record Pv(String name, String type, Map<String, String> entries) {
    /** A field or an info tag; "" if it is not there. */
    String get(String entry) {
      return entries.getOrDefault(entry, "");
    }

    public ScreenTags tags() {
      return new ScreenTags(entries);
    }

    boolean isOutput() {
      return entries.containsKey("OUT") || type.equals("stringout");
    }

    String link() {
      return get(isOutput() ? "OUT" : "INP");
    }
  }

  private Templates() {}

  public static List<Pv> read() throws LoadException {
    List<Pv> pvs = new ArrayList<>();
    Problems problems = new Problems();
    try (CrateDevices devices = new CrateDevices(new SimCrate())) {
      devices.templates(
          "",
          (file, macros) ->
              DatabaseFiles.readResource(
                  CrateDevices.class,
                  file,
                  macros,
                  problems,
                  definition -> pvs.add(pv(definition))));
    }
    DatabaseFiles.readResource(
        ServiceRecords.class,
        "service.substitutions",
        Map.of("P", ""),
        problems,
        definition -> pvs.add(pv(definition)));
    problems.throwIfAny();
    // These only add a record to a pvAccess group.
    pvs.removeIf(pv -> pv.type().equals("*"));
    return pvs;
  }

  private static Pv pv(Definition definition) {
    Definition.OfRecord record = (Definition.OfRecord) definition;
    Map<String, String> entries = new LinkedHashMap<>();
    record.fields().forEach(field -> entries.put(field.name(), field.value()));
    record.infos().forEach(info -> entries.put(info.name(), info.value()));
    return new Pv(record.name(), record.type(), entries);
  }
}
