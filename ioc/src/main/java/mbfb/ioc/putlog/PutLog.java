package mbfb.ioc.putlog;

import static java.util.Objects.requireNonNull;

import java.time.Instant;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import mbfb.db.core.Channel;
import mbfb.db.core.Client;
import mbfb.db.load.AccessRules.Rights;
import mbfb.db.value.Elements;
import mbfb.db.value.Reading;
import mbfb.db.value.Value;
import mbfb.db.value.ValueText;
import mbfb.ioc.concurrent.Worker;
import org.jspecify.annotations.Nullable;

/**
 * Logs puts and refusals, one per line, until it is closed. A thread of its own formats and writes
 * them, so a slow disk holds up no client. If too many lines are waiting, new ones are dropped and
 * counted. All methods may be called from any thread.
 */
public final class PutLog implements AutoCloseable {
  /** A log that is switched off. It costs no time and allocates nothing. */
  public static final PutLog OFF = new PutLog(null);

  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("uuuu-MM-dd'T'HH:mm:ss.SSSXXX", Locale.ROOT)
          .withZone(ZoneId.systemDefault());
  private static final int MAX_ELEMENTS = 16;
  private static final int MAX_WAITING = 65_536;

  /** Where the lines go. */
  public interface Sink extends AutoCloseable {
    void write(String line);

    /** Called whenever no more lines are waiting. */
    void flush();

    @Override
    void close();
  }

  /** A put that a client has asked for. */
  public interface Attempt {
    /** Stands in for every put while the log is off. */
    Attempt NOT_LOGGED =
        new Attempt() {
          @Override
          public void accepted() {}

          @Override
          public void refused(String reason) {}
        };

    /** Says that the put is stored or queued. It may still fail later. */
    void accepted();

    /** Says that the put was refused, or has failed. */
    void refused(String reason);
  }

  /** Remembers what the channel held when the put was asked for. */
  private final class LoggedAttempt implements Attempt {
    private final Client client;
    private final Channel channel;
    private final boolean logsSuccess;
    private final Excerpt before;
    private final Excerpt requested;

    private LoggedAttempt(Client client, Channel channel, Rights rights, Value value) {
      Reading old = new Reading();
      channel.read(old);
      this.client = client;
      this.channel = channel;
      this.logsSuccess = rights == Rights.LOGGED_WRITE;
      this.before = Excerpt.of(old.value());
      this.requested = Excerpt.of(value);
    }

    @Override
    public void accepted() {
      if (logsSuccess) {
        queueLine(null);
      }
    }

    @Override
    public void refused(String reason) {
      queueLine(reason);
    }

    private void queueLine(@Nullable String refusal) {
      Instant time = Instant.now();
      if (!waiting.offer(() -> line(time, refusal))) {
        dropped.incrementAndGet();
      }
    }

    private String line(Instant time, @Nullable String refusal) {
      return TIME.format(time)
          + " user="
          + ValueText.quote(client.user())
          + " host="
          + ValueText.quote(client.host())
          + " from="
          + client.address()
          + " pv="
          + ValueText.quote(channel.toString())
          + " old="
          + before
          + " new="
          + requested
          + (refusal == null ? "" : " refused=" + ValueText.quote(refusal));
    }
  }

  /** The start of a value, so that a waiting line holds on to no large array. */
  private record Excerpt(Value start, int length) {
    static Excerpt of(Value value) {
      Elements elements = value.elements();
      return new Excerpt(
          elements == null ? value.copy() : Value.of(elements.first(MAX_ELEMENTS).compact()),
          value.length());
    }

    @Override
    public String toString() {
      String text = ValueText.format(start, MAX_ELEMENTS);
      return length > MAX_ELEMENTS
          ? text.substring(0, text.length() - 1) + ", ... " + length + " in all]"
          : text;
    }
  }

  private final BlockingQueue<Supplier<String>> waiting = new LinkedBlockingQueue<>(MAX_WAITING);
  private final AtomicLong dropped = new AtomicLong();
  private final @Nullable Thread writer;
  private volatile boolean closing;

  private PutLog(@Nullable Sink sink) {
    writer = sink == null ? null : Worker.daemonThread("put-log", () -> writeUntilClosed(sink));
  }

  public static PutLog to(Sink sink) {
    PutLog log = new PutLog(sink);
    requireNonNull(log.writer).start();
    return log;
  }

  /** Begins the entry for a put. Call this before the put, because it reads the old value. */
  public Attempt attempt(Client client, Channel channel, Rights rights, Value value) {
    return writer == null ? Attempt.NOT_LOGGED : new LoggedAttempt(client, channel, rights, value);
  }

  private void writeUntilClosed(Sink sink) {
    try (sink) {
      while (!closing || !waiting.isEmpty()) {
        String line = waiting.take().get();
        if (!line.isEmpty()) {
          sink.write(line);
        }
        if (waiting.isEmpty()) {
          long lost = dropped.getAndSet(0);
          if (lost > 0) {
            sink.write(TIME.format(Instant.now()) + " lost=" + lost);
          }
          sink.flush();
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** Writes what is waiting, and closes the sink. */
  @Override
  public void close() {
    if (writer == null) {
      return;
    }
    closing = true;
    boolean unused = waiting.offer(() -> ""); // Wakes the writer, unless it has work anyway.
    try {
      writer.join(TimeUnit.SECONDS.toMillis(5));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
