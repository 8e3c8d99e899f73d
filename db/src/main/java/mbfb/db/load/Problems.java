package mbfb.db.load;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/**
 * Collects the faults of input files, so that one run reports them all. Not thread-safe.
 *
 * <p>A template is read once for each substitution row, so its faults recur. The same message for
 * the same line is kept once, and differing ones for the first three rows.
 */
public final class Problems {
  private static final int MAX_PROBLEMS = 100;
  private static final int MAX_ROWS_A_LINE = 3;
  private static final int MAX_QUOTED_LENGTH = 80;

  private final List<Problem> problems = new ArrayList<>();
  private final List<Problem> warnings = new ArrayList<>();
  private boolean lenient;
  private boolean stopped;

  /** From now on, {@link #add} notes warnings instead of faults. */
  public void makeLenient() {
    lenient = true;
  }

  public boolean isLenient() {
    return lenient;
  }

  /**
   * Notes a fault, or in a lenient load a warning. The caller then skips the faulty part. {@code
   * message} is Unicode.
   */
  public void add(Location location, String message) {
    if (lenient) {
      warn(location, message);
    } else {
      addFatal(location, message);
    }
  }

  /** Notes a fault that even a lenient load does not pass over. */
  public void addFatal(Location location, String message) {
    if (!stopped) {
      note(problems, location, message);
    }
  }

  /** Notes a fatal fault, after which nothing more is read or reported. */
  public void stop(Location location, String message) {
    addFatal(location, message);
    stopped = true;
  }

  /** Notes something that the user should know, but that does not fail the load. */
  public void warn(Location location, String message) {
    note(warnings, location, message);
  }

  public List<Problem> warnings() {
    return List.copyOf(warnings);
  }

  private static void note(List<Problem> list, Location location, String message) {
    if (list.size() <= MAX_PROBLEMS && !repeats(list, location, message)) {
      String overflow = "more than " + MAX_PROBLEMS + " problems; no more are shown";
      list.add(new Problem(location, list.size() < MAX_PROBLEMS ? message : overflow));
    }
  }

  /** Returns whether there is no fault. There may be warnings. */
  public boolean isEmpty() {
    return problems.isEmpty();
  }

  /** Throws every fault noted so far, if there is one. */
  public void throwIfAny() throws LoadException {
    if (!problems.isEmpty()) {
      throw new LoadException(problems);
    }
  }

  /**
   * Returns {@code "; did you mean X?"} if a known word is close to the misspelt one, and otherwise
   * an empty string.
   */
  public static String suggestion(String wrong, Collection<String> known) {
    if (wrong.length() > MAX_QUOTED_LENGTH) {
      return "";
    }
    String typed = wrong.toLowerCase(Locale.ROOT);
    String suggestion = "";
    int toBeat = Math.min(3, (typed.length() + 1) / 3) + 1;
    for (String word : known) {
      if (Math.abs(word.length() - typed.length()) < toBeat && !word.equals(wrong)) {
        int distance = editDistance(typed, word.toLowerCase(Locale.ROOT));
        if (distance < toBeat) {
          toBeat = distance;
          suggestion = "; did you mean " + word + "?";
        }
      }
    }
    return suggestion;
  }

  /** Returns whether no more faults are taken, in which case there is no point in reading on. */
  public boolean isFull() {
    return stopped || problems.size() > MAX_PROBLEMS;
  }

  /** Returns a user's text in quotes, shortened to suit a message. */
  static String quote(String text) {
    return text.length() <= MAX_QUOTED_LENGTH
        ? '"' + text + '"'
        : '"' + text.substring(0, MAX_QUOTED_LENGTH) + "...\"";
  }

  private static boolean repeats(List<Problem> list, Location location, String message) {
    Set<Location> otherRows = new HashSet<>();
    for (Problem known : list) {
      Location at = known.location();
      if (at.line() == location.line() && at.file().equals(location.file())) {
        if (known.message().equals(message)) {
          return true;
        }
        Location row = at.row();
        if (row != null && !row.equals(location.row())) {
          otherRows.add(row);
        }
      }
    }
    return otherRows.size() >= MAX_ROWS_A_LINE;
  }

  /**
   * Returns the edit distance between two words: the fewest insertions, deletions, replacements and
   * swaps of neighbouring letters.
   */
  private static int editDistance(String a, String b) {
    int[][] cost = new int[a.length() + 1][b.length() + 1];
    for (int i = 0; i <= a.length(); i++) {
      for (int j = 0; j <= b.length(); j++) {
        if (i == 0 || j == 0) {
          cost[i][j] = i + j;
          continue;
        }
        int best = cost[i - 1][j - 1] + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
        best = Math.min(best, Math.min(cost[i - 1][j], cost[i][j - 1]) + 1);
        if (i > 1
            && j > 1
            && a.charAt(i - 1) == b.charAt(j - 2)
            && a.charAt(i - 2) == b.charAt(j - 1)) {
          best = Math.min(best, cost[i - 2][j - 2] + 1);
        }
        cost[i][j] = best;
      }
    }
    return cost[a.length()][b.length()];
  }
}
