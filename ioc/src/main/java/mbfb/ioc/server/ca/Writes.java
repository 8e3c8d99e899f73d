package mbfb.ioc.server.ca;

import io.netty.buffer.ByteBuf;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import mbfb.db.value.DataType;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import mbfb.ioc.server.ClientChannel;
import mbfb.ioc.server.PendingPut;
import org.jspecify.annotations.Nullable;

/** A circuit's puts, with and without callback. */
final class Writes {
  private static final int MAX_PENDING = 100_000;
  private static final int MAX_PENDING_PER_CHANNEL = 10_000;
  private static final long MAX_PENDING_BYTES = 64 << 20;

  /** A put-callback, from its request to its answer. */
  final class Pending extends PendingPut {
    private final Header request = new Header();
    private @Nullable CaChannel channel;

    @Override
    protected void completedLater() {
      completions.add(this);
      wakeUp.run();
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
   * @param beforeAnswer sends the events that a put caused, so that its answer comes after them,
   *     and so that a run of puts builds no long queue
   * @param wakeUp called on any thread when there is something for {@link #answerCompleted}
   */
  Writes(Outbox outbox, Runnable beforeAnswer, Runnable wakeUp) {
    this.outbox = outbox;
    this.beforeAnswer = beforeAnswer;
    this.wakeUp = wakeUp;
  }

  /** Handles WRITE and WRITE_NOTIFY, whose payload is at {@code index}. */
  void write(Header request, Dbr dbr, CaChannel channel, ByteBuf in, int index) {
    boolean wantsAnswer = request.command == Command.WRITE_NOTIFY;
    if (!DbrDecoder.isComplete(request, dbr)) {
      send(request, channel, Status.BADCOUNT, "the message is shorter than its count");
      return;
    }
    DbrDecoder.decode(request, dbr, in, index, value);
    if (!dbr.canBeWritten(wantsAnswer)) {
      answer(
          request,
          channel,
          Status.PUTFAIL,
          channel.target.refuse(value, "this type cannot be written"));
    } else if ((wantsAnswer || channel.backlogged) && !dbr.isAcknowledgement()) {
      start(request, channel);
    } else {
      answer(request, channel, Status.PUTFAIL, putNow(dbr, channel.target));
    }
    value.set(DataType.LONG, 0); // Lets go of an array.
  }

  /** Returns why the put failed, or null. */
  private @Nullable String putNow(Dbr dbr, ClientChannel target) {
    try {
      switch (dbr.form()) {
        case PUT_ACKS -> target.acknowledge(value);
        case PUT_ACKT -> target.setTransientAcknowledgement(value);
        default -> target.put(value);
      }
      return null;
    } catch (ValueException e) {
      return e.reason();
    }
  }

  private void start(Header request, CaChannel channel) {
    if (pendingCount >= MAX_PENDING
        || pendingBytes >= MAX_PENDING_BYTES
        || channel.pendingWriteCount() >= MAX_PENDING_PER_CHANNEL) {
      answer(
          request,
          channel,
          Status.PUTCBINPROG,
          channel.target.refuse(value, "too many puts are waiting"));
      return;
    }
    Pending put = spare;
    if (put.start(channel.target, value)) {
      answer(request, channel, Status.PUTFAIL, put.failure());
      return;
    }
    spare = new Pending();
    put.request.copy(request);
    put.channel = channel;

    channel.backlogged |= !channel.pendingWrites().isEmpty();
    channel.pendingWrites().add(put);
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
      CaChannel channel = put.channel;
      if (channel != null) {
        channel.pendingWrites().remove(put);
        channel.backlogged &= !channel.pendingWrites().isEmpty();
        forget(put);
        send(put.request, channel, Status.PUTFAIL, put.failure());
      }
    }
  }

  /** Drops the channel's unanswered put-callbacks, and sends no answer to them. */
  void cancelAll(CaChannel channel) {
    if (channel.pendingWriteCount() == 0) {
      return;
    }
    for (Pending put : channel.pendingWrites()) {
      // A plain put that had to queue was accepted for good, and is still to be carried out.
      if (put.request.command == Command.WRITE_NOTIFY) {
        put.cancel();
      }
      forget(put);
    }
    channel.pendingWrites().clear();
  }

  private void forget(Pending put) {
    put.channel = null;
    pendingCount--;
    pendingBytes -= put.request.payloadSize;
  }

  /** Answers a put that was over at once. A client that may not write is told so by the status. */
  private void answer(
      Header request, CaChannel channel, int failureStatus, @Nullable String failure) {
    boolean denied = failure != null && !channel.target.canWrite();
    send(request, channel, denied ? Status.NOWTACCESS : failureStatus, failure);
  }

  /**
   * A put-callback gets only a status. A plain put gets a message only if it failed, with the
   * reason.
   */
  private void send(
      Header request, CaChannel channel, int failureStatus, @Nullable String failure) {
    beforeAnswer.run();
    if (request.command == Command.WRITE_NOTIFY) {
      int status = failure == null ? Status.NORMAL : failureStatus;
      outbox.add(Command.WRITE_NOTIFY, request.dataType, request.count, status, request.parameter2);
    } else if (failure != null) {
      Refusal.of(failureStatus, channel, failure).write(request, outbox.buffer());
    }
  }
}
