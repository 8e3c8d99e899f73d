package mbfb.db.load;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import mbfb.db.calc.Expression;
import org.jspecify.annotations.Nullable;

/**
 * The content of an access security file. All its strings are {@linkplain mbfb.db.value.ByteText
 * byte text}.
 *
 * @param groups the access security groups (ASG) by name
 */
public record AccessRules(Map<String, Group> groups) {
  /** The group for records whose ASG field is empty or names an unknown group. */
  public static final String DEFAULT_GROUP = "DEFAULT";

  /** What a rule grants. Each includes those before it. */
  public enum Rights {
    NONE,
    READ,
    WRITE,
    /** Write access whose puts are logged. */
    LOGGED_WRITE;

    public boolean canRead() {
      return this != NONE;
    }

    public boolean canWrite() {
      return this == WRITE || this == LOGGED_WRITE;
    }
  }

  /**
   * One ASG.
   *
   * @param inputs the PVs of INPA to INPL, by the index of their letter
   */
  public record Group(Map<Integer, String> inputs, List<Rule> rules) {}

  /**
   * One RULE. It applies to fields up to its level, and only if all its conditions hold.
   *
   * @param users null for everyone
   * @param hosts in lower case; null for every host
   */
  public record Rule(
      int level,
      Rights rights,
      @Nullable Set<String> users,
      @Nullable Set<String> hosts,
      @Nullable Expression condition) {}

  /** Reads a file in the format of EPICS Base, and reports all its faults. */
  public static AccessRules read(Path file, Map<String, String> macros) throws LoadException {
    Problems problems = new Problems();
    AccessRules rules = AccessParser.parse(new Source.OfFile(file), macros, problems);
    problems.throwIfAny();
    return rules;
  }
}
