package mbfb.db.value;

import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Formats time stamps by C's {@code strftime} codes and EPICS's {@code %06f} for the fraction. */
public final class TimeFormat {
  private static final Pattern PIECE = Pattern.compile("%(\\d{0,2})(.?)|[^%]+", Pattern.DOTALL);
  private static final int NANO_DIGITS = 9;

  /** Each code with its {@link DateTimeFormatter} pattern. */
  private static final Map<String, String> PATTERNS =
      Stream.of(
              "Y=uuuu",
              "y=uu",
              "m=MM",
              "d=dd",
              "e=ppd",
              "j=DDD",
              "H=HH",
              "I=hh",
              "M=mm",
              "S=ss",
              "p=a",
              "a=EEE",
              "A=EEEE",
              "b=MMM",
              "h=MMM",
              "B=MMMM",
              "z=Z",
              "Z=zzz",
              "F=uuuu-MM-dd",
              "T=HH:mm:ss",
              "X=HH:mm:ss",
              "R=HH:mm",
              "r=hh:mm:ss a",
              "D=MM/dd/uu",
              "x=MM/dd/uu",
              "c=EEE MMM ppd HH:mm:ss uuuu",
              "%=%",
              "n=\n",
              "t=\t")
          .collect(
              Collectors.toUnmodifiableMap(
                  entry -> entry.substring(0, 1), entry -> entry.substring(2)));

  private final List<Function<ZonedDateTime, String>> pieces;

  private TimeFormat(List<Function<ZonedDateTime, String>> pieces) {
    this.pieces = pieces;
  }

  public static TimeFormat parse(String format) throws ValueException {
    List<Function<ZonedDateTime, String>> pieces = new ArrayList<>();
    for (Matcher piece = PIECE.matcher(format); piece.find(); ) {
      String text = piece.group();
      String code = piece.group(2);
      if (code == null) {
        pieces.add(time -> text);
      } else if (code.equals("f")) {
        int digits =
            piece.group(1).isEmpty()
                ? NANO_DIGITS
                : Math.max(1, Math.min(NANO_DIGITS, Integer.parseInt(piece.group(1))));
        pieces.add(time -> fraction(time.getNano(), digits));
      } else if (code.equals("s")) {
        pieces.add(time -> Long.toString(time.toEpochSecond()));
      } else if (PATTERNS.containsKey(code)) {
        pieces.add(DateTimeFormatter.ofPattern(PATTERNS.get(code), Locale.US)::format);
      } else {
        throw new ValueException("the time format " + text + " is not supported");
      }
    }
    return new TimeFormat(pieces);
  }

  /** Formats an {@linkplain EpicsTime EPICS time}. */
  public String format(long time, ZoneId zone) {
    ZonedDateTime local = EpicsTime.toInstant(time).atZone(zone);
    return time == 0
        ? "<undefined>"
        : pieces.stream().map(piece -> piece.apply(local)).collect(Collectors.joining());
  }

  /** Formats the fraction of a second. It rounds, but never up to the next whole second. */
  private static String fraction(int nanos, int digits) {
    int unit = (int) Math.pow(10, NANO_DIGITS - digits);
    return String.format(
        Locale.ROOT, "%0" + digits + "d", Math.min(nanos + unit / 2, 999_999_999) / unit);
  }
}
