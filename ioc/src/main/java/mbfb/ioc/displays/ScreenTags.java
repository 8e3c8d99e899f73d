package mbfb.ioc.displays;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import mbfb.db.value.ByteText;

/**
 * What a record's info tags tell the web console and the Phoebus files about it. Neither keeps a
 * list of its own. docs/displays.md describes the tags. An empty tag counts as absent, and all text
 * that this class returns is Unicode.
 *
 * @param infos the record's tags, as the database holds them
 */
public record ScreenTags(Map<String, String> infos) {
  private static final Pattern SPACES = Pattern.compile("\\s+");

  /**
   * A PV's entry in the alarm list.
   *
   * @param summary what it means when the PV is in alarm
   * @param guidance what the operator should do then
   * @param delaySeconds how long an alarm must last before the alarm server reports it
   * @param latching whether the alarm server keeps the alarm until someone acknowledges it
   */
  public record Alarm(String summary, String guidance, int delaySeconds, boolean latching) {}

  /** More about the PV than fits into its DESC field; empty if there is no more. */
  public String help() {
    return tag("help");
  }

  /** Empty unless the PV belongs in the alarm list. */
  public Optional<Alarm> alarm() {
    if (tag("mbfb:alarm").isEmpty()) {
      return Optional.empty();
    }
    String delay = tag("mbfb:alarmDelay");
    return Optional.of(
        new Alarm(
            tag("mbfb:alarm"),
            tag("mbfb:guidance"),
            delay.matches("\\d{1,9}") ? Integer.parseInt(delay) : 0,
            !tag("mbfb:alarmLatch").equals("no")));
  }

  /** The warning that an operator must confirm before a put; empty if a screen need not ask. */
  public String warning() {
    return tag("mbfb:confirm");
  }

  /** The enum indices whose put needs the {@link #warning}; empty if every put does. */
  public List<String> warningValues() {
    return SPACES.splitAsStream(tag("mbfb:confirmValues")).filter(word -> !word.isEmpty()).toList();
  }

  /** The full name of a PV that makes the {@link #warning} needless while it is 0, or empty. */
  public String warningCondition() {
    return tag("mbfb:confirmIf");
  }

  /** The full name of the PV that gives the reason for this one's alarm, or empty. */
  public String reasonPv() {
    return tag("mbfb:reason");
  }

  /** The full name of the command that clears this PV's alarm, or empty. */
  public String acknowledgePv() {
    return tag("mbfb:acknowledge");
  }

  /** Whether an archiver should record the PV. */
  public boolean isArchived() {
    return tag("mbfb:archive").equals("yes");
  }

  /** Whether operators use the PV, so that both kinds of screen must show it. */
  public boolean isForOperators() {
    return tag("mbfb:operator").equals("yes");
  }

  private String tag(String name) {
    return ByteText.toUnicode(infos.getOrDefault(name, "")).strip();
  }
}
