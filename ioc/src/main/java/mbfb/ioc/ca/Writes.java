package mbfb.ioc.ca;

import io.netty.buffer.ByteBuf;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import mbfb.db.core.PutCallback;
import mbfb.db.value.DataType;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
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
  Writes(Outbox outbox, Runnable beforeAnswer, Runnable wakeUp) {
    this.outbox = outbox;
    this.beforeAnswer = beforeAnswer;
    this.wakeUp = wakeUp;
  }

  /** Handles WRITE and WRITE_NOTIFY, whose payload is at {@code index}. */
  void write(Header request, Dbr dbr, ClientChannel channel, ByteBuf in, int index) {
    boolean wantsAnswer = request.command == Command.WRITE_NOTIFY;
    if (!channel.target.isWritable()) {
      answer(request, channel, Status.NOWTACCESS, "the field is read-only");
    } else if (!DbrDecoder.isComplete(request, dbr)) {
      answer(request, channel, Status.BADCOUNT, "the message is shorter than its count");
    } else if (!dbr.canBeWritten(wantsAnswer)) {
      answer(request, channel, Status.PUTFAIL, "this type cannot be written");
    } else if ((wantsAnswer || channel.backlogged) && !dbr.isAcknowledgement()) {
      start(request, channel, DbrDecoder.decode(request, dbr, in, index, value));
    } else {
      putNow(request, dbr, channel, DbrDecoder.decode(request, dbr, in, index, value));
    }
    value.set(DataType.LONG, 0); // Lets go of an array.
  }

  private void putNow(Header request, Dbr dbr, ClientChannel channel, Value newValue) {
    try {
      switch (dbr.form()) {
        case PUT_ACKS -> channel.target.acknowledge((int) newValue.toLong());
        case PUT_ACKT -> channel.target.setTransientAcknowledgement((int) newValue.toLong());
        default -> channel.target.put(newValue);
      }
      answer(request, channel, Status.NORMAL, "");
    } catch (ValueException e) {
      answer(request, channel, Status.PUTFAIL, e.reason());
    }
  }

  private void start(Header request, ClientChannel channel, Value newValue) {
    if (pendingCount >= MOST_PENDING
        || pendingBytes >= MOST_PENDING_BYTES
        || channel.pendingWrites.size() >= MOST_PENDING_PER_CHANNEL) {
      answer(request, channel, Status.PUTCBINPROG, "too many puts are waiting");
      return;
    }
    Pending put = spare;
    put.settled.set(false);
    put.start(channel.target, newValue);
    if (put.settled.getAndSet(true)) {
      answer(request, channel, put.failure);
      return;
    }
    spare = new Pending();
    put.request.copy(request);
    put.channel = channel;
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
        answer(put.request, channel, put.failure);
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

  private void answer(Header request, ClientChannel channel, @Nullable String failure) {
    answer(
        request,
        channel,
        failure == null ? Status.NORMAL : Status.PUTFAIL,
        failure == null ? "" : failure);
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
