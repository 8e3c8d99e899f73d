package mbfb.ioc.displays;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import mbfb.db.Database;

/** All that {@code mbfb displays} writes. */
public final class DisplayFiles {
  private static final Set<String> SCALAR_INPUTS = Set.of("ai", "bi", "longin", "lsi", "mbbi");
  private static final Set<String> ARCHIVED_ARRAYS = Set.of("ADC:FIR_RBV", "BEAM:MODES");

  /** What no crate has, and what only counts time. */
  private static final Pattern NOT_ARCHIVED =
      Pattern.compile("SIM:.*|.*:STOP_ADDR|IOC:(TOD|UPTIME)");

  private DisplayFiles() {}

  /**
   * The text of each file, by its name.
   *
   * @param records those of an IOC with boards, whose names have no prefix
   */
  public static Map<String, String> of(
      String prefix, List<Database.Summary> records, String version) {
    String origin = "Written by mbfb " + version + ".";
    Map<String, String> files = new LinkedHashMap<>();
    for (String title : Screen.TITLES) {
      Screen screen = new Screen(title, prefix);
      Screens.fill(title, screen);
      files.put(Screen.fileOf(title), screen.xml().toDocument(origin));
    }
    files.put("alarms.xml", AlarmTree.of(prefix).toDocument(origin));
    files.put(
        "archive.txt",
        records.stream()
            .filter(DisplayFiles::isArchived)
            .map(record -> prefix + record.name() + "\n")
            .sorted()
            .collect(Collectors.joining()));
    return files;
  }

  private static boolean isArchived(Database.Summary record) {
    return ARCHIVED_ARRAYS.contains(record.name())
        || (SCALAR_INPUTS.contains(record.type())
            && !NOT_ARCHIVED.matcher(record.name()).matches());
  }
}
