package mbfb.ioc.analysis;

import java.util.BitSet;
import java.util.Set;
import java.util.StringJoiner;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import mbfb.driver.Machine;
import mbfb.driver.RefusedException;

/** Reads and writes a set of bunches as text, such as {@code 0-4, 465}. */
public final class BunchList {
  private static final Pattern ITEM = Pattern.compile("(\\d{1,9})(?:-(\\d{1,9}))?");

  private BunchList() {}

  /** Reads numbers and ranges that commas or spaces separate. An empty text is the empty set. */
  public static Set<Integer> parse(String text) throws RefusedException {
    BitSet bunches = new BitSet();
    for (String item : text.replaceAll("\\s*-\\s*", "-").split("[,\\s]+", -1)) {
      if (item.isEmpty()) {
        continue;
      }
      Matcher range = ITEM.matcher(item);
      if (!range.matches()) {
        throw new RefusedException("\"" + item + "\" is not a bunch, or a range such as 0-4");
      }
      int first = Integer.parseInt(range.group(1));
      int last = range.group(2) == null ? first : Integer.parseInt(range.group(2));
      if (first > last || last >= Machine.BUNCHES) {
        throw new RefusedException(
            "%s is not within bunches 0-%d, in rising order".formatted(item, Machine.BUNCHES - 1));
      }
      bunches.set(first, last + 1);
    }
    return bunches.stream().boxed().collect(Collectors.toUnmodifiableSet());
  }

  /** Returns the shortest text for these bunches, in rising order. */
  public static String format(Set<Integer> bunches) {
    BitSet bits = new BitSet();
    bunches.forEach(bits::set);
    StringJoiner text = new StringJoiner(",");
    int first = bits.nextSetBit(0);
    while (first >= 0) {
      int last = bits.nextClearBit(first) - 1;
      text.add(last == first ? Integer.toString(first) : first + "-" + last);
      first = bits.nextSetBit(last + 1);
    }
    return text.toString();
  }
}
