package mbfb.db.core;

import static java.util.Objects.requireNonNull;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import mbfb.db.value.DataType;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import org.jspecify.annotations.Nullable;

/**
 * A put that reports when all the processing that it caused has ended, including that of linked
 * records and asynchronous devices. If the record is busy, the put waits its turn and is not stored
 * until then. An instance can be started again once it has completed.
 */
public abstract class PutCallback {
  private final Value value = new Value();
  private @Nullable Channel channel;
  private @Nullable String failure;
  private int busyRecords;
  private boolean cancelled;
  private boolean onlyProcesses;

  /**
   * Called once for each start that was not cancelled, under the database lock, on any thread and
   * perhaps before {@link #start} returns. It must not block.
   *
   * @param failure why the put failed, or null if it succeeded
   */
  protected abstract void completed(@Nullable String failure);

  /**
   * Starts a put-callback. The future holds the reason if the put failed, and is empty if it
   * succeeded. It is completed under the database lock, so what depends on it must not block.
   */
  public static CompletableFuture<Optional<String>> put(Channel target, Value value) {
    CompletableFuture<Optional<String>> outcome = new CompletableFuture<>();
    new PutCallback() {
      @Override
      protected void completed(@Nullable String reason) {
        outcome.complete(Optional.ofNullable(reason));
      }
    }.start(target, value);
    return outcome;
  }

  /** With a null value, it stores nothing, but processes the record if that is passive. */
  public final void start(Channel target, @Nullable Value newValue) {
    DbRecord record = target.record;
    Value cast = newValue == null ? value : target.castArray(newValue);
    record.engine.lock();
    try {
      channel = target;
      onlyProcesses = newValue == null;
      if (newValue != null) {
        value.set(newValue);
      }
      failure = null;
      if (target.field.isLink() || (isIdle(record) && record.waitingCallbacks == null)) {
        run(target, cast);
      } else {
        if (record.waitingCallbacks == null) {
          record.waitingCallbacks = new ArrayDeque<>();
        }
        record.waitingCallbacks.add(this);
      }
    } finally {
      record.engine.unlock();
    }
  }

  /**
   * Cancels the callback, and drops the put if it is still waiting. Processing that has begun goes
   * on. The instance cannot be started again. Call this on the thread that started it.
   */
  public final void cancel() {
    Channel target = channel;
    if (target != null) {
      target.record.engine.locked(
          () -> {
            cancelled = true;
            if (target.record.waitingCallbacks != null) {
              target.record.waitingCallbacks.remove(this);
            }
          });
    }
  }

  /** If a put-callback is waiting for {@code source}, makes it wait for {@code target} too. */
  static void extend(DbRecord source, DbRecord target) {
    PutCallback callback = source.callback;
    if (callback != null
        && target.callback == null
        && !target.is(DbCommon.PACT)
        && requireNonNull(callback.channel).record != target) {
      target.callback = callback;
      callback.busyRecords++;
    }
  }

  static void recordFinished(DbRecord record) {
    PutCallback callback = record.callback;
    record.callback = null;
    if (record.waitingCallbacks != null) {
      record.engine.later(() -> runWaiting(record));
    }
    if (callback != null && --callback.busyRecords == 0) {
      callback.complete();
    }
  }

  final void fail(String reason) {
    if (failure == null) {
      failure = reason;
    }
  }

  private static void runWaiting(DbRecord record) {
    Deque<PutCallback> waiting;
    while ((waiting = record.waitingCallbacks) != null && isIdle(record)) {
      PutCallback next = waiting.poll();
      if (waiting.isEmpty()) {
        record.waitingCallbacks = null;
      }
      if (next != null) {
        // A put that waits keeps no cast copy of its array, which could be many times as large.
        next.run(requireNonNull(next.channel), next.value);
      }
    }
  }

  private static boolean isIdle(DbRecord record) {
    return record.callback == null && !record.is(DbCommon.PACT) && !record.hasUnprocessedPut();
  }

  private void run(Channel target, Value cast) {
    try {
      if (!onlyProcesses) {
        target.checkPutsEnabled();
        target.store(value, cast);
      }
    } catch (ValueException e) {
      fail(e.reason());
    }
    if (failure == null && (onlyProcesses ? target.record.isPassive() : target.processesOnPut())) {
      target.record.callback = this;
      busyRecords = 1;
      target.record.processForPut();
      target.endPut();
    } else {
      target.endPut();
      complete();
    }
  }

  private void complete() {
    value.set(DataType.LONG, 0); // Drops the reference to any array.
    if (!cancelled) {
      completed(failure);
    }
  }
}
