package mbfb.ioc.server.pva;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import mbfb.db.value.Processing;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import mbfb.ioc.server.ClientChannel;
import mbfb.ioc.server.ClientSession;
import mbfb.ioc.server.PendingPut;
import org.jspecify.annotations.Nullable;

/** A circuit's puts, to records and to groups. */
final class Puts {
  private static final long MAX_PENDING_BYTES = 64 << 20;

  /** What a waiting put counts for beside its message, which limits their number too. */
  private static final int PENDING_OVERHEAD = 512;

  /** A put operation. It takes one put at a time. */
  final class Put extends Operation {
    private final Processing processing;
    private final boolean block;
    private final List<Pending> pending = new ArrayList<>(0);
    private @Nullable String failure;
    private int subcommand;
    private long bytes;

    private Put(int id, PvaChannel channel, PvRequest request) throws ValueException {
      super(Command.PUT, id, channel, request.select(channel.layout));
      processing = request.processing();
      block = request.flag("block", false) && processing != Processing.NEVER;
    }

    boolean isBusy() {
      return !pending.isEmpty();
    }

    @Override
    void cancel() {
      for (Pending callback : pending) {
        callback.put = null;
        callback.cancel();
      }
      pending.clear();
      pendingBytes -= bytes;
      bytes = 0;
    }
  }

  /** The put-callback of one member. */
  private final class Pending extends PendingPut {
    @Nullable Put put;

    @Override
    protected void completedLater() {
      completions.add(this);
      wakeUp.run();
    }
  }

  private final ClientSession session;
  private final Outbox outbox;
  private final Operations operations;
  private final PutValues values;
  private final Runnable beforeAnswer;
  private final Runnable wakeUp;
  private final Queue<Pending> completions = new ConcurrentLinkedQueue<>();
  private Pending spare = new Pending();
  private long pendingBytes;

  /**
   * Makes the writer of one circuit.
   *
   * @param beforeAnswer sends the updates that a put caused, so that its answer comes after them
   * @param wakeUp called on any thread when there is something for {@link #answerCompleted}
   */
  Puts(
      ClientSession session,
      Outbox outbox,
      Operations operations,
      PutValues values,
      Runnable beforeAnswer,
      Runnable wakeUp) {
    this.session = session;
    this.outbox = outbox;
    this.operations = operations;
    this.values = values;
    this.beforeAnswer = beforeAnswer;
    this.wakeUp = wakeUp;
  }

  Put create(int id, PvaChannel channel, PvRequest request) throws ValueException {
    return new Put(id, channel, request);
  }

  /** Decodes and carries out a put whose message has {@code size} bytes. */
  void execute(Put put, int subcommand, int size) throws ProtocolException {
    values.read(put.channel);
    if (put.isBusy()) {
      values.clear();
      outbox.warn(put.id, "A put is ignored, because this request's last one has not completed");
      return;
    }
    put.subcommand = subcommand;
    put.failure = null;
    try {
      values.requireUsable(put.channel);
      Group group = put.channel.group;
      if (group == null) {
        write(put, 0, values.of(0));
      } else {
        session.atomically(() -> writeGroup(put, group));
      }
    } catch (ValueException e) {
      put.failure = e.reason();
    }
    values.clear();
    if (put.isBusy()) {
      put.bytes = size + (long) PENDING_OVERHEAD * put.pending.size();
      pendingBytes += put.bytes;
    } else {
      answer(put);
    }
  }

  /** Checks every member before it writes any, so that a refused put changes nothing. */
  private void writeGroup(Put put, Group group) throws ValueException {
    List<Integer> written = new ArrayList<>();
    for (int i = 0; i < put.channel.members.length; i++) {
      Value value = values.of(i);
      if (value != null && !group.isWritable(i)) {
        outbox.warn(put.id, group.pathOf(i) + " has no +putorder, and is not written");
      } else if (value != null || group.isProc(i)) {
        try {
          put.channel.members[i].check(value);
        } catch (ValueException e) {
          throw new ValueException(group.pathOf(i) + ": " + e.reason());
        }
        written.add(i);
      }
    }
    if (written.isEmpty() && !values.isEmpty()) {
      throw new ValueException("the put has no field that can be written");
    }
    for (int member : written) {
      write(put, member, values.of(member));
    }
  }

  /** Without a value, the record is only processed. */
  private void write(Put put, int index, @Nullable Value value) throws ValueException {
    ClientChannel member = put.channel.members[index];
    if (!put.block) {
      member.put(value, put.processing);
    } else if (pendingBytes >= MAX_PENDING_BYTES) {
      throw new ValueException(member.refuse(value, "too many puts are waiting"));
    } else if (!spare.start(member, value)) {
      spare.put = put;
      put.pending.add(spare);
      spare = new Pending();
    } else if (spare.failure() != null) {
      throw new ValueException(requireNonNull(spare.failure()));
    }
  }

  boolean isDue() {
    return !completions.isEmpty();
  }

  /** Answers the puts that have completed in the background, while the client keeps up. */
  void answerCompleted() {
    while (isDue() && outbox.hasRoom()) {
      Pending callback = completions.remove();
      Put put = callback.put;
      if (put != null) {
        put.pending.remove(callback);
        put.failure = put.failure == null ? callback.failure() : put.failure;
        if (!put.isBusy()) {
          put.cancel();
          answer(put);
        }
      }
    }
  }

  private void answer(Put put) {
    beforeAnswer.run();
    outbox.reply(Command.PUT, put.id, put.subcommand, put.failure);
    if ((put.subcommand & Command.DESTROY) != 0) {
      operations.destroy(put);
    }
  }
}
