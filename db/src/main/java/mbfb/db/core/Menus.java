package mbfb.db.core;

import java.util.Arrays;
import java.util.List;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.DataType;
import mbfb.db.value.Severity;

/** The menus that several record types use. */
public final class Menus {
  public static final List<String> SEVERITY = namesOf(Severity.values());
  public static final List<String> ALARM_STATUS = namesOf(AlarmStatus.values());
  public static final List<String> DATA_TYPE = namesOf(DataType.values());
  public static final List<String> NO_YES = List.of("NO", "YES");
  public static final List<String> SCAN =
      List.of(
          "Passive",
          "Event",
          "I/O Intr",
          "10 second",
          "5 second",
          "2 second",
          "1 second",
          ".5 second",
          ".2 second",
          ".1 second");

  private Menus() {}

  private static List<String> namesOf(Enum<?>[] constants) {
    return Arrays.stream(constants).map(Enum::name).toList();
  }
}
