package mbfb.ioc.displays;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import mbfb.db.Database;

/**
 * The files that {@code mbfb displays} writes: the screens, the alarm tree and the archive list.
 */
public final class DisplayFiles {
  private static final Set<String> PV_TAGS = Set.of("pv_name", "x_pv", "y_pv");
  private static final Set<String> LONG_STRING_TYPES = Set.of("lsi", "lso");

  private DisplayFiles() {}

  /**
   * Returns the text of each file, by the file's name.
   *
   * @param scheme what precedes each PV name for Phoebus, such as {@code ca://}, or empty
   * @param records the records of an IOC with boards, loaded with an empty prefix
   */
  public static Map<String, String> of(
      String scheme, String prefix, List<Database.Summary> records, String version) {
    Map<String, ScreenTags> tags = new LinkedHashMap<>();
    records.forEach(record -> tags.put(record.name(), new ScreenTags(record.infos())));
    String origin = "Written by mbfb " + version + ".";
    Map<String, String> files = new LinkedHashMap<>();
    for (Tab tab : Tab.values()) {
      Screen screen = new Screen(tab, prefix, new Controls(tags));
      fill(tab, screen);
      screen
          .xml()
          .replaceTexts(PV_TAGS, pv -> pv.startsWith(Widgets.pv("")) ? withScheme(scheme, pv) : pv);
      files.put(tab.file(), screen.xml().toDocument(origin));
    }
    files.put("alarms.xml", AlarmTree.of(scheme + prefix, tags).toDocument(origin));
    files.put(
        "archive.txt",
        records.stream()
            .filter(record -> new ScreenTags(record.infos()).isArchived())
            .map(record -> prefix + archivedName(record) + "\n")
            .sorted()
            .collect(Collectors.joining()));
    return files;
  }

  /** A Channel Access string holds only 39 characters, so a message is archived as an array. */
  private static String archivedName(Database.Summary record) {
    return record.name() + (LONG_STRING_TYPES.contains(record.type()) ? ".VAL$" : "");
  }

  private static void fill(Tab tab, Screen screen) {
    switch (tab) {
      case OVERVIEW -> ControlScreens.overview(screen);
      case BOARDS -> ControlScreens.boards(screen);
      case FILTER -> ControlScreens.filter(screen);
      case BEAM -> MeasurementScreens.beam(screen);
      case KICKS -> MeasurementScreens.kicks(screen);
      case MEASUREMENTS -> MeasurementScreens.measurements(screen);
      case MODES -> MeasurementScreens.modes(screen);
      case SWEEP -> StudyScreens.sweep(screen);
      case SCANS -> StudyScreens.scans(screen);
      case NOISE -> StudyScreens.noise(screen);
      case FILL -> StudyScreens.fill(screen);
      case HOUSEKEEPING -> MeasurementScreens.housekeeping(screen);
    }
  }

  /** pvAccess carries a long string whole, so it needs no {@code $}. */
  private static String withScheme(String scheme, String pv) {
    return scheme + (scheme.equals("pva://") ? pv.replace(".VAL$", "") : pv);
  }
}
