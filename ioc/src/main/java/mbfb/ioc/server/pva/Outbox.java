package mbfb.ioc.server.pva;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.channel.ChannelHandlerContext;
import java.util.ArrayList;
import java.util.List;
import mbfb.ioc.server.SendQueue;
import mbfb.ioc.server.WireArray;
import mbfb.ioc.server.WireArrays;
import org.jspecify.annotations.Nullable;

/**
 * A circuit's replies that have not been sent yet. A message is written to the buffer that {@link
 * #begin} returns, and nothing else may be added until its {@link #end}.
 */
final class Outbox extends SendQueue {
  private static final int WARNING = 1;

  /** A large array, and the place in the message where it belongs. */
  private record Insert(int position, WireArray array) {}

  private final List<Insert> inserts = new ArrayList<>();
  private int payload;

  Outbox(ChannelHandlerContext context, WireArrays arrays) {
    super(context, arrays);
  }

  ByteBuf begin(int command) {
    ByteBuf out = buffer();
    payload = Header.begin(out, command);
    return out;
  }

  /** Begins the reply to a request. A null {@code failure} means success. */
  @CanIgnoreReturnValue
  ByteBuf beginReply(int command, int requestId, int subcommand, @Nullable String failure) {
    ByteBuf out = begin(command).writeIntLE(requestId).writeByte(subcommand);
    Output.status(out, failure);
    return out;
  }

  /** Adds a reply that has only a status. */
  void reply(int command, int requestId, int subcommand, @Nullable String failure) {
    beginReply(command, requestId, subcommand, failure);
    end();
  }

  void warn(int requestId, String text) {
    Output.string(begin(Command.MESSAGE).writeIntLE(requestId).writeByte(WARNING), text);
    end();
  }

  /** Appends an array to the message without copying it. */
  void insert(WireArray array) {
    inserts.add(new Insert(buffer().writerIndex(), array));
  }

  void end() {
    ByteBuf out = buffer();
    Header.end(out, payload);
    if (!inserts.isEmpty()) {
      splitAtArrays(out);
    }
  }

  private void splitAtArrays(ByteBuf out) {
    long size = (long) out.writerIndex() - payload;
    for (Insert insert : inserts) {
      size += insert.array().size();
    }
    out.setIntLE(payload - Integer.BYTES, Math.toIntExact(size));
    int first = inserts.get(0).position();
    byte[] rest = ByteBufUtil.getBytes(out, first, out.writerIndex() - first);
    out.writerIndex(first);
    for (int i = 0; i < inserts.size(); i++) {
      int from = inserts.get(i).position() - first;
      int to = i + 1 < inserts.size() ? inserts.get(i + 1).position() - first : rest.length;
      add(inserts.get(i).array());
      buffer().writeBytes(rest, from, to - from);
    }
    inserts.clear();
  }
}
