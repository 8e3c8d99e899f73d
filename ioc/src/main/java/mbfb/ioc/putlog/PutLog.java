package mbfb.ioc.putlog;

import static java.util.Objects.requireNonNull;

import java.time.Instant;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import mbfb.db.core.Channel;
import mbfb.db.core.Client;
import mbfb.db.core.PutCallback;
import mbfb.db.load.AccessRules.Rights;
import mbfb.db.value.Elements;
import mbfb.db.value.Reading;
import mbfb.db.value.Value;
import mbfb.db.value.ValueText;
import org.jspecify.annotations.Nullable;

/**
 * Notes puts and refusals, one a line. A thread of its own formats and writes them, so a slow disk
 * holds up no client. All methods may be called from any thread.
 */
public final class PutLog implements AutoCloseable {
  /** Notes nothing, and costs nothing. */
  public static final PutLog OFF = new PutLog(null);

  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("uuuu-MM-dd'T'HH:mm:ss.SSSXXX", Locale.ROOT)
          .withZone(ZoneId.systemDefault());
  private static final int MOST_ELEMENTS = 16;
  private static final int MOST_WAITING = 65_536;

  /** Where the lines go. */
  public interface Sink extends AutoCloseable {
    void write(String line);

    /** Called whenever no more lines are waiting. */
    void flush();

    @Override
    void close();
  }

  /** A put that has been asked for, with what its channel held at that time. */
  public final class Attempt {
    private final Client client;
    private final Channel channel;
    private final boolean logsSuccess;
    private final Brief before;
    private final Brief requested;

    private Attempt(Client client, Channel channel, Rights rights, Value value) {
      Reading old = new Reading();
      channel.read(old);
      this.client = client;
      this.channel = channel;
      this.logsSuccess = rights == Rights.LOGGED_WRITE;
      this.before = Brief.of(old.value());
      this.requested = Brief.of(value);
    }

    /** The put is stored, or queued. It may still fail later. */
    public void accepted() {
      if (logsSuccess) {
        note(null);
      }
    }

    public void refused(String reason) {
      note(reason);
    }

    private void note(@Nullable String refusal) {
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
  private record Brief(Value start, int length) {
    static Brief of(Value value) {
      Elements elements = value.elements();
      return new Brief(
          elements == null ? value.copy() : Value.of(elements.first(MOST_ELEMENTS).compact()),
          value.length());
    }

    @Override
    public String toString() {
      String text = ValueText.format(start, MOST_ELEMENTS);
      return length > MOST_ELEMENTS
          ? text.substring(0, text.length() - 1) + ", ... " + length + " in all]"
          : text;
    }
  }

  private final BlockingQueue<Supplier<String>> waiting = new LinkedBlockingQueue<>(MOST_WAITING);
  private final AtomicLong dropped = new AtomicLong();
  private final @Nullable Thread writer;
  private volatile boolean closing;

  private PutLog(@Nullable Sink sink) {
    writer = sink == null ? null : new Thread(() -> writeUntilClosed(sink), "put-log");
  }

  public static PutLog to(Sink sink) {
    PutLog log = new PutLog(sink);
    Thread writer = requireNonNull(log.writer);
    writer.setDaemon(true);
    writer.start();
    return log;
  }

  /** Call it before the put, to read the old value. Returns null if the log is off. */
  public @Nullable Attempt attempt(Client client, Channel channel, Rights rights, Value value) {
    return writer == null ? null : new Attempt(client, channel, rights, value);
  }

  /**
   * Puts with a callback if {@code rights} allow it, and logs that.
   *
   * @return why the put failed, if it did; completed under the database lock
   */
  public CompletableFuture<Optional<String>> put(
      Client client, Channel channel, Rights rights, Value value) {
    Attempt attempt = attempt(client, channel, rights, value);
    CompletableFuture<Optional<String>> outcome =
        rights.canWrite()
            ? PutCallback.put(channel, value)
            : CompletableFuture.completedFuture(Optional.of(noAccess(channel)));
    if (attempt == null) {
      return outcome;
    }
    if (outcome.getNow(Optional.empty()).isEmpty()) {
      attempt.accepted();
    }
    return outcome.whenComplete((failure, unused) -> failure.ifPresent(attempt::refused));
  }

  /** The reason to give for a put without the right to write. */
  public static String noAccess(Channel channel) {
    return channel.isWritable() ? "no write access" : "the field is read-only";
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
