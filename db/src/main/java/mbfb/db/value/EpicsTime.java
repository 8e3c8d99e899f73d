package mbfb.db.value;

import java.time.Instant;

/** Time stamps: nanoseconds since 1990-01-01 UTC in a {@code long}, where 0 means never set. */
public final class EpicsTime {
  /** The Unix time of the EPICS epoch. */
  public static final long UNIX_SECONDS_AT_EPOCH = 631_152_000L;

  private static final long NANOS_PER_SECOND = 1_000_000_000L;

  private EpicsTime() {}

  public static long now() {
    return of(Instant.now());
  }

  public static long of(Instant instant) {
    return of(instant.getEpochSecond() - UNIX_SECONDS_AT_EPOCH, instant.getNano());
  }

  public static long of(long seconds, long nanos) {
    return seconds * NANOS_PER_SECOND + nanos;
  }

  public static long seconds(long time) {
    return time / NANOS_PER_SECOND;
  }

  public static int nanos(long time) {
    return (int) (time % NANOS_PER_SECOND);
  }

  public static Instant toInstant(long time) {
    return Instant.ofEpochSecond(UNIX_SECONDS_AT_EPOCH, time);
  }
}
