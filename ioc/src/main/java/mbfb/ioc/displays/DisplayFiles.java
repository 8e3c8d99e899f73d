package mbfb.ioc.displays;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import mbfb.db.Database;

/**
 * The files that {@code mbfb displays} writes: the screens, the alarm tree and the archive list.
 */
public final class DisplayFiles {
  private DisplayFiles() {}

  /**
   * Returns the text of each file, by the file's name.
   *
   * @param records the records of an IOC with boards, loaded with an empty prefix
   */
  public static Map<String, String> of(
      String prefix, List<Database.Summary> records, String version) {
    Map<String, ScreenTags> tags = new LinkedHashMap<>();
    records.forEach(record -> tags.put(record.name(), new ScreenTags(record.infos())));
    String origin = "Written by mbfb " + version + ".";
    Map<String, String> files = new LinkedHashMap<>();
    for (Tab tab : Tab.values()) {
      Screen screen = new Screen(tab, prefix, new Controls(tags));
      fill(tab, screen);
      files.put(tab.file(), screen.xml().toDocument(origin));
    }
    files.put("alarms.xml", AlarmTree.of(prefix, tags).toDocument(origin));
    files.put(
        "archive.txt",
        tags.entrySet().stream()
            .filter(record -> record.getValue().isArchived())
            .map(record -> prefix + record.getKey() + "\n")
            .sorted()
            .collect(Collectors.joining()));
    return files;
  }

  private static void fill(Tab tab, Screen screen) {
    switch (tab) {
      case OVERVIEW -> ControlScreens.overview(screen);
      case BOARDS -> ControlScreens.boards(screen);
      case FILTER -> ControlScreens.filter(screen);
      case BEAM -> MeasurementScreens.beam(screen);
      case KICKS -> MeasurementScreens.kicks(screen);
      case MEASUREMENTS -> MeasurementScreens.measurements(screen);
      case HOUSEKEEPING -> MeasurementScreens.housekeeping(screen);
    }
  }
}
