package mbfb.ioc.server.pva;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.embedded.EmbeddedChannel;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import mbfb.ioc.server.Outbound;

/**
 * A little-endian client that is joined to a circuit without a socket. It takes {@link Script}'s
 * steps.
 */
final class Wire implements AutoCloseable {
  /** A message from the server. */
  record Reply(int command, ByteBuf payload) {}

  /** A request that has been initialised. */
  record Request(int channel, int id, WireType type) {}

  final EmbeddedChannel circuit;

  /** All that has been sent. */
  final ByteBuf sent = Unpooled.buffer();

  /** The reason of the last refusal. */
  String refusal = "";

  private final Map<String, Integer> channels = new HashMap<>();
  private final List<Request> monitors = new ArrayList<>();
  private final Map<Integer, List<ByteBuf>> updates = new HashMap<>();
  private int nextId;

  Wire(ServerState server, String user) {
    circuit = new EmbeddedChannel(Circuit.acceptor(server, 5075));
    ByteBuf validation = WireType.string(Unpooled.buffer().writeZero(8), "ca");
    WireType.string(
        validation.writeBytes(new byte[] {-128, 0, 1, 4, 'u', 's', 'e', 'r', 0x60}), user);
    assertThat(send(1, validation)).extracting(Reply::command).containsExactly(1, 9);
  }

  static ByteBuf message(int flags, int command, ByteBuf payload) {
    ByteBuf header =
        Unpooled.buffer().writeByte(0xCA).writeByte(2).writeByte(flags).writeByte(command);
    return header.writeIntLE(payload.readableBytes()).writeBytes(payload);
  }

  static ByteBuf ids(int channel, int request) {
    return Unpooled.buffer().writeIntLE(channel).writeIntLE(request);
  }

  /** The payload of a search for one name, whose id is 9. */
  static ByteBuf search(int flags, String name) {
    ByteBuf search = Unpooled.buffer().writeIntLE(1).writeByte(flags).writeZero(21).writeByte(1);
    return WireType.string(WireType.string(search, "tcp").writeShortLE(1).writeIntLE(9), name);
  }

  @CanIgnoreReturnValue
  List<Reply> send(int command, ByteBuf payload) {
    return sendBytes(message(0, command, payload));
  }

  @CanIgnoreReturnValue
  List<Reply> sendBytes(ByteBuf bytes) {
    sent.writeBytes(bytes.duplicate());
    circuit.writeInbound(bytes);
    return receive();
  }

  /** Returns what has arrived, apart from control messages, warnings and monitors' updates. */
  @CanIgnoreReturnValue
  List<Reply> receive() {
    circuit.runPendingTasks();
    ByteBuf all = Outbound.drain(circuit);
    List<Reply> replies = new ArrayList<>();
    while (all.isReadable()) {
      int start = all.readInt();
      Reply reply = new Reply(start & 0xFF, all.readSlice(all.readIntLE()));
      if (reply.command == 13 && reply.payload.getByte(4) == 0) {
        updates
            .computeIfAbsent(reply.payload.readIntLE(), id -> new ArrayList<>())
            .add(reply.payload.skipBytes(1));
      } else if ((start & 0x100) == 0 && reply.command != 18) {
        replies.add(reply);
      }
    }
    return replies;
  }

  /** Returns a reply's payload after its status, or null if that is an error. */
  ByteBuf afterStatus(List<Reply> replies, int offset) {
    assertThat(replies).hasSize(1);
    ByteBuf payload = replies.get(0).payload().skipBytes(offset);
    if (payload.readByte() == -1) {
      return payload;
    }
    refusal = WireType.string(payload);
    return null;
  }

  @CanIgnoreReturnValue
  int create(String name) {
    ByteBuf request = WireType.string(Unpooled.buffer().writeShortLE(1).writeIntLE(7), name);
    return send(7, request).get(0).payload().getIntLE(4);
  }

  /** Returns null if the request is refused. A monitor gets a window of {@code window}. */
  Request initialize(int command, List<String> step, int window) {
    Map<String, Object> request = new LinkedHashMap<>();
    for (String word : step.subList(2, step.size())) {
      String[] parts = word.substring(1).split("=", 2);
      if (word.startsWith("+")) {
        structureAt(request, "field." + parts[0]);
      } else if (word.startsWith("-")) {
        structureAt(request, "record._options").put(parts[0], parts[1]);
      }
    }
    int channel = channels.computeIfAbsent(step.get(1), this::create);
    ByteBuf payload = ids(channel, ++nextId).writeByte(command == 13 ? 0x88 : 0x08);
    ByteBuf values = Unpooled.buffer();
    writeRequest(payload.writeByte(0xFD).writeShortLE(1), values, request);
    ByteBuf reply = afterStatus(send(command, payload.writeBytes(values).writeIntLE(window)), 5);
    return reply == null ? null : new Request(channel, nextId, WireType.read(reply));
  }

  @CanIgnoreReturnValue
  @SuppressWarnings("unchecked")
  private static Map<String, Object> structureAt(Map<String, Object> top, String path) {
    Map<String, Object> structure = top;
    for (String name : path.split("\\.", -1)) {
      structure =
          (Map<String, Object>) structure.computeIfAbsent(name, unused -> new LinkedHashMap<>());
    }
    return structure;
  }

  private static void writeRequest(ByteBuf type, ByteBuf values, Object field) {
    if (field instanceof Map<?, ?> members) {
      type.writeByte(0x80).writeByte(0).writeByte(members.size());
      members.forEach(
          (name, member) -> writeRequest(WireType.string(type, name.toString()), values, member));
    } else if (field.toString().matches("\\d+")) {
      type.writeByte(0x22);
      values.writeIntLE(Integer.parseInt(field.toString()));
    } else {
      type.writeByte(0x60);
      WireType.string(values, field.toString());
    }
  }

  /** The payload of a put of a step's values, which ends the request. */
  static ByteBuf putOf(Request request, List<String> step) {
    Map<String, String> values = new HashMap<>();
    step.stream()
        .skip(2)
        .map(word -> word.split("=", 2))
        .forEach(pair -> values.put(pair[0], pair[pair.length - 1]));
    ByteBuf payload = ids(request.channel, request.id).writeByte(0x10);
    request.type.writeMarked(payload, values);
    return payload;
  }

  @CanIgnoreReturnValue
  Request watch(List<String> step, int window) {
    Request monitor = initialize(13, step, window);
    monitors.add(monitor);
    send(13, ids(monitor.channel, monitor.id).writeByte(0x44));
    return monitor;
  }

  /** Takes the updates that have arrived, undecoded. */
  List<ByteBuf> takeUpdates(Request monitor) {
    receive();
    return Objects.requireNonNullElse(updates.remove(monitor.id), List.of());
  }

  List<String> updatesOf(Request monitor) {
    return takeUpdates(monitor).stream().map(monitor.type::readMarked).toList();
  }

  /** Carries out one step, and returns its answer and then the updates that it caused. */
  @CanIgnoreReturnValue
  List<String> run(String line) {
    List<String> step = List.of(line.split(" ", -1));
    List<String> lines = new ArrayList<>();
    switch (step.get(0)) {
      case "info" -> {
        ByteBuf request = ids(channels.computeIfAbsent(step.get(1), this::create), ++nextId);
        lines.add(WireType.read(afterStatus(send(17, request.writeByte(0)), 4)).toString());
      }
      case "get" -> {
        Request get = initialize(10, step, 0);
        ByteBuf reply =
            get == null ? null : afterStatus(send(10, ids(get.channel, get.id).writeByte(0x10)), 5);
        lines.add(reply == null ? "refused" : get.type.readMarked(reply));
      }
      case "put" -> {
        if (afterStatus(send(11, putOf(initialize(11, step, 0), step)), 5) == null) {
          lines.add("refused");
        }
      }
      case "watch" -> lines.addAll(updatesOf(watch(step, Integer.MAX_VALUE)));
      default -> {
        monitors.forEach(monitor -> send(15, ids(monitor.channel, monitor.id)));
        monitors.clear();
      }
    }
    for (int i = 0; i < monitors.size(); i++) {
      for (String update : updatesOf(monitors.get(i))) {
        lines.add(i + " ->" + update);
      }
    }
    return lines;
  }

  void setReading(boolean reading) {
    circuit.unsafe().outboundBuffer().setUserDefinedWritability(1, reading);
    circuit.runPendingTasks();
  }

  @Override
  public void close() {
    circuit.finishAndReleaseAll();
  }
}
