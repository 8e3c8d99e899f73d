package mbfb.ioc.displays;

import static java.util.Objects.requireNonNull;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The configuration of Phoebus's alarm server, made from the records' alarm tags. */
final class AlarmTree {
  private static final String HEALTH = "FB:HEALTH";

  private AlarmTree() {}

  /** {@code records} has each record's tags, by its name without the prefix. */
  static Xml of(String prefix, Map<String, ScreenTags> records) {
    Xml config = new Xml("config").attribute("name", "mbfb");
    Map<String, Xml> components = new LinkedHashMap<>();
    for (String title : List.of("Feedback", "ADC", "DAC", "IOC")) {
      Xml component = new Xml("component").attribute("name", title);
      components.put(title, component);
      config.add(component);
    }
    // The watchdog's verdict leads the tree.
    Map<String, ScreenTags> ordered = new LinkedHashMap<>();
    Optional.ofNullable(records.get(HEALTH)).ifPresent(tags -> ordered.put(HEALTH, tags));
    ordered.putAll(records);
    ordered.forEach(
        (name, tags) ->
            tags.alarm()
                .ifPresent(
                    alarm ->
                        requireNonNull(components.get(componentOf(name)))
                            .add(entry(prefix + name, alarm))));
    return config;
  }

  private static String componentOf(String name) {
    String unit = name.substring(0, name.indexOf(':'));
    return switch (unit) {
      case "ADC", "DAC", "IOC" -> unit;
      case "STATE", "SNAPSHOT" -> "IOC";
      default -> "Feedback";
    };
  }

  private static Xml entry(String name, ScreenTags.Alarm alarm) {
    return new Xml("pv")
        .attribute("name", name)
        .with("description", alarm.summary())
        .with("enabled", true)
        .with("latching", alarm.latching())
        .with("delay", alarm.delaySeconds())
        .add(new Xml("guidance").with("title", "What to do").with("details", alarm.guidance()));
  }
}
