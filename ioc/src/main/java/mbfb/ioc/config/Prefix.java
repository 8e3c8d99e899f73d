package mbfb.ioc.config;

import java.util.Optional;
import java.util.regex.Pattern;

/** The text before every PV name. */
public final class Prefix {
  public static final String DEFAULT = "MBFB:";

  /** A record name may have 60 characters. Half of them are kept for the part after the prefix. */
  private static final int MAX_LENGTH = 30;

  private static final Pattern ALLOWED = Pattern.compile("[\\w:;<>\\[\\]{}+-]*");

  private Prefix() {}

  /** What is wrong with a prefix, if anything. */
  public static Optional<String> problem(String prefix) {
    if (!ALLOWED.matcher(prefix).matches()) {
      return Optional.of("may hold only letters, digits and _ - + : ; < > [ ] { }");
    }
    return prefix.length() > MAX_LENGTH
        ? Optional.of("may have at most " + MAX_LENGTH + " characters")
        : Optional.empty();
  }
}
