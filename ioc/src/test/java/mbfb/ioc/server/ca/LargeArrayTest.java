package mbfb.ioc.server.ca;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.netty.channel.FileRegion;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import mbfb.db.Database;
import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;
import mbfb.ioc.putlog.PutLog;
import mbfb.ioc.server.ConnectedClients;
import mbfb.ioc.server.ServedDatabase;
import mbfb.ioc.server.WireArrays;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Arrays that are sent in pieces, and the memory that stalled clients may hold. */
class LargeArrayTest {
  /** One value takes 2.4 MB, and as DOUBLE more than is sent from a file at a time. */
  private static final int LENGTH = 600_001;

  /** There is room for two outdated values, but not for three. */
  private static final int BACKLOG_BYTES = 6_000_000;

  @TempDir Path folder;
  private final List<Wire> wires = new ArrayList<>();
  private Database database;
  private ServerState server;

  @BeforeEach
  void start() throws Exception {
    Path file =
        Files.writeString(
            folder.resolve("a.db"),
            """
            record(waveform, w) { field(FTVL, LONG) field(NELM, %d) }
            record(waveform, texts) { field(NELM, 20000) }
            """
                .formatted(LENGTH));
    database =
        Database.builder(Map.of(), (name, monitored, listener) -> null)
            .load(file, Map.of())
            .build();
    database.start();
    serveFrom(Files.createDirectory(folder.resolve("memory")));
    countFrom(0);
  }

  @AfterEach
  void noFileStaysOpen() throws IOException {
    wires.forEach(wire -> wire.circuit.finishAndReleaseAll());
    server.arrays().close();
    database.close();
    assertThat(openMemoryFiles()).isZero();
    assertThat(folder.resolve("memory")).isEmptyDirectory();
  }

  @ParameterizedTest
  @ValueSource(strings = {"memory", "missing"})
  void everyReaderGetsTheWholeArrayAndThenWhatFollowsIt(String memoryFolder) {
    serveFrom(folder.resolve(memoryFolder));
    Wire wire = connect();
    int array = wire.open("w");
    ByteBuffer expected = ByteBuffer.allocate(8 * (LENGTH + 20_000));
    IntStream.range(0, LENGTH).forEach(expected::putDouble);

    for (int i = 0; i < 3; i++) {
      List<Message> replies =
          wire.send(Message.of(15, 6, LENGTH + 20_000, array, 1), Message.of(23, 0, 0, 0, 0));

      assertThat(replies).extracting(Message::command).containsExactly(15, 23);
      assertThat(replies.get(0).payload().mismatch(expected.clear())).isEqualTo(-1);
    }
  }

  @Test
  void laterReadersShareOneFile() throws IOException {
    List<Wire> subscribers = Stream.generate(this::connect).limit(5).toList();
    for (Wire subscriber : subscribers) {
      subscriber.send(subscription(subscriber));
    }
    countFrom(7);

    assertCountsFrom(7, subscribers.get(0).receive().get(0));
    for (Wire later : subscribers.subList(1, 5)) {
      later.circuit.runPendingTasks();
      assertThat(later.circuit.outboundMessages())
          .filteredOn(FileRegion.class::isInstance)
          .singleElement()
          .matches(region -> ((FileRegion) region).count() == 4L * LENGTH);
    }
    assertThat(openMemoryFiles()).isOne();
    subscribers.subList(1, 5).forEach(later -> assertCountsFrom(7, later.receive().get(0)));
  }

  @Test
  void numbersBecomeTextInPiecesButBadTextFailsAsAWhole() throws Exception {
    Wire wire = connect();
    byte[] texts = wire.ask(Message.of(15, 0, 10_000, wire.open("w"), 1)).bytes();
    for (int i = 0; i < 10_000; i++) {
      assertThat(new String(texts, 40 * i, 40, ISO_8859_1).trim()).isEqualTo(Integer.toString(i));
    }

    List<Value> words =
        IntStream.range(0, 20_000).mapToObj(i -> Value.of(i < 19_999 ? "1" : "one")).toList();
    database.open("texts").put(Value.of(Elements.of(DataType.STRING, words)));
    assertThat(wire.ask(Message.of(15, 6, 0, wire.open("texts"), 1)).first()).isEqualTo(152);
  }

  @Test
  void thoseWhoStalledFirstAreDisconnectedAndNoOneElseMissesTheLastValue() {
    Wire live = connect();
    live.send(subscription(live));
    List<Wire> stalled = new ArrayList<>();
    for (int i = 1; i <= 8; i++) {
      stalled.add(stallInAnEvent());
      countFrom(i);
      assertCountsFrom(i, live.receive().get(0));
    }
    stalled.forEach(wire -> wire.circuit.runPendingTasks());

    // The limit is enforced when a client stalls, and the last one's value was current then.
    assertThat(stalled)
        .extracting(wire -> wire.circuit.isOpen())
        .containsExactly(false, false, false, false, false, true, true, true);
    for (int i = 5; i < 8; i++) {
      stalled.get(i).setReading(true);
      List<Message> events = stalled.get(i).receive();
      assertThat(events).hasSize(2);
      assertCountsFrom(i, events.get(0));
      assertCountsFrom(8, events.get(1));
    }
  }

  @Test
  void clientsThatStallInTheSameValueCountItOnce() {
    List<Wire> stalled = Stream.generate(this::stallInAnEvent).limit(8).toList();
    countFrom(1);
    stallInAnEvent();
    stalled.forEach(wire -> wire.circuit.runPendingTasks());

    assertThat(stalled).allMatch(wire -> wire.circuit.isOpen());
  }

  @Test
  void putsThatStopHalfWayCountToo() {
    List<Wire> stalled = Stream.generate(this::connect).limit(4).toList();
    for (Wire wire : stalled) {
      byte[] put = Message.join(Message.of(4, 6, 400_000, wire.open("w"), 0, new byte[3_200_000]));
      wire.sendBytes(Arrays.copyOf(put, 2_500_000));
    }
    stalled.forEach(wire -> wire.circuit.runPendingTasks());

    assertThat(stalled)
        .extracting(wire -> wire.circuit.isOpen())
        .containsExactly(false, false, true, true);
  }

  /** Subscribes, and stops reading once the first event's header has been sent. */
  private Wire stallInAnEvent() {
    Wire wire = connect();
    Message subscription = subscription(wire);
    wire.circuit
        .pipeline()
        .addFirst(
            new ChannelOutboundHandlerAdapter() {
              @Override
              @SuppressWarnings("FutureReturnValueIgnored") // The promise is passed on.
              public void write(ChannelHandlerContext context, Object part, ChannelPromise done) {
                context.write(part, done);
                context.pipeline().remove(this);
                wire.setReading(false);
              }
            });
    wire.circuit.writeInbound(Unpooled.wrappedBuffer(Message.join(subscription)));
    assertThat(wire.circuit.outboundMessages())
        .extracting(part -> ((ByteBuf) part).readableBytes())
        .containsExactly(24);
    return wire;
  }

  private static Message subscription(Wire wire) {
    byte[] mask = ByteBuffer.allocate(16).putShort(12, (short) 1).array();
    return Message.of(1, 5, 0, wire.open("w"), 1, mask);
  }

  private void countFrom(int first) {
    try {
      int[] numbers = IntStream.range(first, first + LENGTH).toArray();
      database.open("w").put(Value.of(Elements.of(numbers)));
    } catch (ValueException e) {
      throw new AssertionError(e);
    }
  }

  private static void assertCountsFrom(int first, Message event) {
    int[] numbers = new int[LENGTH];
    event.payload().asIntBuffer().get(numbers);
    assertThat(Arrays.mismatch(numbers, IntStream.range(first, first + LENGTH).toArray()))
        .isEqualTo(-1);
  }

  private void serveFrom(Path memoryFolder) {
    server =
        new ServerState(
            new ServedDatabase(
                database,
                PutLog.OFF,
                ServedDatabase.Policy.ACCESS_RULES,
                new ConnectedClients("test")),
            Elements.MAX_BYTES,
            new WireArrays(memoryFolder, BACKLOG_BYTES));
  }

  private Wire connect() {
    Wire wire = Wire.greeted(server);
    wires.add(wire);
    return wire;
  }

  private int openMemoryFiles() throws IOException {
    int count = 0;
    try (Stream<Path> descriptors = Files.list(Path.of("/proc/self/fd"))) {
      for (Path descriptor : descriptors.toList()) {
        try {
          count += Files.readSymbolicLink(descriptor).startsWith(folder.resolve("memory")) ? 1 : 0;
        } catch (NoSuchFileException closedMeanwhile) {
          // It belonged to another thread.
        }
      }
    }
    return count;
  }
}
