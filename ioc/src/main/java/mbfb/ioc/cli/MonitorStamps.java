package mbfb.ioc.cli;

import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import mbfb.db.value.EpicsTime;
import mbfb.db.value.Reading;
import org.jspecify.annotations.Nullable;

/** The time column of {@code monitor}, as camonitor's {@code -t} chooses it. Not thread-safe. */
final class MonitorStamps {
  /**
   * The values that {@code -t} accepts: n, or the sources s and c with at most one of r, i and I.
   */
  static final String KEYS = "n|[sc]+[riI]?|[riI][sc]+";

  private static final String INDENT = " ".repeat(14);

  private record Stamp(Instant server, Instant client) {}

  private final String keys;
  private final Instant start = Instant.now();
  private final Map<String, Stamp> previousByName = new HashMap<>();
  private @Nullable Stamp first;
  private @Nullable Stamp previous;

  MonitorStamps(String keys) {
    this.keys = keys;
  }

  /**
   * Returns the time column for an update. A PV's first update always shows the full time, even if
   * later ones show differences.
   */
  String next(String name, Reading reading, Instant received) {
    Stamp now = new Stamp(EpicsTime.toInstant(reading.time()), received);
    if (first == null) {
      first = new Stamp(now.server, start);
    }
    Stamp own = previousByName.put(name, now);
    Stamp origin = own == null ? null : origin(own);
    previous = now;
    String text = "";
    if (keys.contains("s")) {
      text +=
          origin == null ? ValueFormat.time(reading) : INDENT + since(origin.server, now.server);
    }
    if (keys.contains("c")) {
      text +=
          origin == null
              ? "(" + ValueFormat.time(received) + ")"
              : INDENT + "(" + since(origin.client, received) + ")";
    }
    return text;
  }

  private @Nullable Stamp origin(Stamp own) {
    if (keys.contains("r")) {
      return first;
    }
    if (keys.contains("i")) {
      return previous;
    }
    return keys.contains("I") ? own : null;
  }

  private static String since(Instant origin, Instant time) {
    return String.format(Locale.ROOT, "%+12.6f", Duration.between(origin, time).toNanos() / 1e9);
  }
}
