package mbfb.ioc.server.ca;

import io.netty.buffer.ByteBuf;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import mbfb.db.core.Channel;
import mbfb.db.core.PutCallback;
import mbfb.db.value.DataType;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import mbfb.ioc.putlog.PutLog;
import org.jspecify.annotations.Nullable;

/** A circuit's puts, with and without callback. */
final class Writes {
  private static final int MOST_PENDING = 100_000;
  private static final int MOST_PENDING_PER_CHANNEL = 10_000;
  private static final long MOST_PENDING_BYTES = 64 << 20;

  /** A put-callback, from its request to its answer. */
  final class Pending extends PutCallback {
    private final Header request = new Header();
    private @Nullable ClientChannel channel;
    private @Nullable String failure;
    private PutLog.@Nullable Attempt attempt;

    /** Set by both the completion and the return from {@code start}; the later of them answers. */
    private final AtomicBoolean settled = new AtomicBoolean();

    @Override
    protected void completed(@Nullable String reason) {
      failure = reason;
      if (settled.getAndSet(true)) {
        completions.add(this);
        wakeUp.run();
      }
    }
  }

  private final PutLog log;
  private final Outbox outbox;
  private final Runnable beforeAnswer;
  private final Runnable wakeUp;
  private final Queue<Pending> completions = new ConcurrentLinkedQueue<>();
  private final Value value = new Value();
  private Pending spare = new Pending();
  private int pendingCount;
  private long pendingBytes;

  /**
   * Makes the writer of one circuit.
   *
   * @param beforeAnswer sends the events that a put caused, so that its answer comes after them
   * @param wakeUp called on any thread when there is something for {@link #answerCompleted}
   */
  Writes(PutLog log, Outbox outbox, Runnable beforeAnswer, Runnable wakeUp) {
    this.log = log;
    this.outbox = outbox;
    this.beforeAnswer = beforeAnswer;
    this.wakeUp = wakeUp;
  }

  /** Handles WRITE and WRITE_NOTIFY, whose payload is at {@code index}. */
  void write(Header request, Dbr dbr, ClientChannel channel, ByteBuf in, int index) {
    boolean wantsAnswer = request.command == Command.WRITE_NOTIFY;
    if (!DbrDecoder.isComplete(request, dbr)) {
      answer(request, channel, Status.BADCOUNT, "the message is shorter than its count");
      return;
    }
    DbrDecoder.decode(request, dbr, in, index, value);
    Channel written =
        dbr.isAcknowledgement()
            ? channel.target.acknowledgementField(dbr.form() == Dbr.Form.PUT_ACKT)
            : channel.target;
    PutLog.Attempt attempt = log.attempt(channel.client, written, channel.rights, value);
    if (!channel.rights.canWrite()) {
      conclude(request, channel, attempt, Status.NOWTACCESS, PutLog.noAccess(channel.target));
    } else if (!dbr.canBeWritten(wantsAnswer)) {
      conclude(request, channel, attempt, Status.PUTFAIL, "this type cannot be written");
    } else if ((wantsAnswer || channel.backlogged) && !dbr.isAcknowledgement()) {
      start(request, channel, attempt);
    } else {
      conclude(request, channel, attempt, Status.PUTFAIL, putNow(dbr, channel.target));
    }
    value.set(DataType.LONG, 0); // Lets go of an array.
  }

  /** Returns why the put failed, or null. */
  private @Nullable String putNow(Dbr dbr, Channel target) {
    try {
      switch (dbr.form()) {
        case PUT_ACKS -> target.acknowledge((int) value.toLong());
        case PUT_ACKT -> target.setTransientAcknowledgement((int) value.toLong());
        default -> target.put(value);
      }
      return null;
    } catch (ValueException e) {
      return e.reason();
    }
  }

  private void start(Header request, ClientChannel channel, PutLog.@Nullable Attempt attempt) {
    if (pendingCount >= MOST_PENDING
        || pendingBytes >= MOST_PENDING_BYTES
        || channel.pendingWrites.size() >= MOST_PENDING_PER_CHANNEL) {
      conclude(request, channel, attempt, Status.PUTCBINPROG, "too many puts are waiting");
      return;
    }
    Pending put = spare;
    put.settled.set(false);
    put.start(channel.target, value);
    if (put.settled.getAndSet(true)) {
      conclude(request, channel, attempt, Status.PUTFAIL, put.failure);
      return;
    }
    if (attempt != null) {
      attempt.accepted();
    }
    spare = new Pending();
    put.request.copy(request);
    put.channel = channel;
    put.attempt = attempt;
    channel.backlogged |= !channel.pendingWrites.isEmpty();
    channel.pendingWrites.add(put);
    pendingCount++;
    pendingBytes += request.payloadSize;
  }

  boolean isDue() {
    return !completions.isEmpty();
  }

  /** Answers the put-callbacks that have completed in the background, while the client keeps up. */
  void answerCompleted() {
    Pending put;
    while (outbox.hasRoom() && (put = completions.poll()) != null) {
      ClientChannel channel = put.channel;
      if (channel != null) {
        channel.pendingWrites.remove(put);
        channel.backlogged &= !channel.pendingWrites.isEmpty();
        forget(put);
        // Its acceptance was logged when it started.
        conclude(
            put.request,
            channel,
            put.failure == null ? null : put.attempt,
            Status.PUTFAIL,
            put.failure);
      }
    }
  }

  /** Drops the channel's unanswered put-callbacks silently. */
  void cancelAll(ClientChannel channel) {
    for (Pending put : channel.pendingWrites) {
      // A plain put that had to queue was accepted for good, and is still to be carried out.
      if (put.request.command == Command.WRITE_NOTIFY) {
        put.cancel();
      }
      forget(put);
    }
    channel.pendingWrites.clear();
  }

  private void forget(Pending put) {
    put.channel = null;
    pendingCount--;
    pendingBytes -= put.request.payloadSize;
  }

  /** Logs and answers a put that is over: with {@code status} if it failed. */
  private void conclude(
      Header request,
      ClientChannel channel,
      PutLog.@Nullable Attempt attempt,
      int status,
      @Nullable String failure) {
    if (attempt != null && failure == null) {
      attempt.accepted();
    } else if (attempt != null && failure != null) {
      attempt.refused(failure);
    }
    answer(
        request, channel, failure == null ? Status.NORMAL : status, failure == null ? "" : failure);
  }

  /** A put-callback gets its status; a plain put hears only of a failure, but with the reason. */
  private void answer(Header request, ClientChannel channel, int status, String reason) {
    if (request.command == Command.WRITE_NOTIFY) {
      beforeAnswer.run();
      outbox.add(Command.WRITE_NOTIFY, request.dataType, request.count, status, request.parameter2);
    } else if (status != Status.NORMAL) {
      Refusal.of(status, channel, reason).write(request, outbox.buffer());
    }
  }
}
