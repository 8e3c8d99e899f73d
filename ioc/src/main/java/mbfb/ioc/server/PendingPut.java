package mbfb.ioc.server;

import java.util.concurrent.atomic.AtomicBoolean;
import mbfb.db.core.PutCallback;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import mbfb.ioc.putlog.PutEntry;
import org.jspecify.annotations.Nullable;

/**
 * A checked, logged put-callback. A protocol extends it with what it needs to answer the client.
 *
 * <p>Start and cancel it on the {@linkplain ClientSession session's} thread. Most puts are over
 * when {@link #start} returns, and the object can then be started again, so such puts allocate
 * nothing. A put that is accepted and fails later gets a line in the put log for each.
 */
public abstract class PendingPut {
  /** Set by the completion and by the end of {@link #start}. The later one reports the outcome. */
  private final AtomicBoolean handedOver = new AtomicBoolean();

  private final PutCallback callback =
      new PutCallback() {
        @Override
        protected void completed(@Nullable String reason) {
          failure = reason;
          if (handedOver.getAndSet(true)) {
            logFailure();
            completedLater();
          }
        }
      };

  private final PutEntry entry = new PutEntry();
  private @Nullable String failure;

  /**
   * Called once for a put that was not over when {@link #start} returned, unless it is cancelled.
   * It runs on any thread, under the database lock, so it must not block.
   */
  protected abstract void completedLater();

  /** Starts the put, and returns whether it is over already. Without a value, it only processes. */
  public final boolean start(ClientChannel channel, @Nullable Value value) {
    channel.beginLogEntry(entry, channel.target(), value);
    failure = channel.whyNotWritable();
    if (value == null && failure == null) {
      failure = whyDisabled(channel);
    }
    if (failure != null) {
      logFailure();
      return true;
    }
    handedOver.set(false);
    callback.start(channel.target(), value);
    if (!handedOver.get() || failure == null) {
      entry.accepted();
    }
    // The acceptance is logged before the handover, so that it precedes any later failure.
    boolean over = handedOver.getAndSet(true);
    if (over) {
      logFailure();
    }
    return over;
  }

  /** Why the put failed, or null if it succeeded. Ask only when it is over. */
  public final @Nullable String failure() {
    return failure;
  }

  /**
   * Drops the put if it is still waiting for a busy record, and otherwise only its completion. The
   * object cannot be started again.
   */
  public final void cancel() {
    callback.cancel();
  }

  private static @Nullable String whyDisabled(ClientChannel channel) {
    try {
      channel.target().check(null);
      return null;
    } catch (ValueException e) {
      return e.reason();
    }
  }

  private void logFailure() {
    if (failure != null) {
      entry.refused(failure);
    }
  }
}
