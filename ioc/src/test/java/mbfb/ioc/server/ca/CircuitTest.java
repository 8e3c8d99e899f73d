package mbfb.ioc.server.ca;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static mbfb.ioc.server.ca.Message.doubles;
import static mbfb.ioc.server.ca.Message.text;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import mbfb.db.device.DeviceResult;
import mbfb.db.load.AccessRules;
import mbfb.db.value.Value;
import mbfb.ioc.server.ConnectedClients;
import mbfb.ioc.server.WireArrays;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * What libca cannot be made to send or show, on bytes alone. The rest is the differential test's.
 */
class CircuitTest {
  private ServedRecords records;
  private ServerState server;
  private Wire wire;

  @BeforeEach
  void connect(@TempDir Path folder) throws Exception {
    records = new ServedRecords(folder);
    server = new ServerState(records.served(), 1 << 20, new WireArrays());
    wire = Wire.greeted(server);
  }

  @AfterEach
  void disconnect() {
    wire.circuit.finishAndReleaseAll();
    records.close();
    server.arrays().close();
    ConnectedClients clients = server.served().clients();
    assertThat(
            List.of(
                clients.connections().used(),
                clients.clientCount(),
                clients.channelCount(),
                clients.subscriptionCount()))
        .containsOnly(0);
  }

  @Test
  void aChannelComesWithItsRightsTypeAndCapacity() {
    assertThat(
            wire.send(
                Message.of(18, 0, 0, 5, 13, text("w")),
                Message.of(18, 0, 0, 6, 13, text("w.NELM")),
                Message.of(18, 0, 0, 7, 13, text("w.{bad}"))))
        .extracting(Message::header)
        .containsExactly(
            "22 type=0 count=0 5 3",
            "18 type=6 count=100000 5 0",
            "22 type=0 count=0 6 1",
            "18 type=6 count=1 6 1",
            "26 type=0 count=0 7 0");
  }

  @Test
  void requestsMayArriveInAnyPieces() {
    int array = wire.open("w");
    double[] ramp = IntStream.range(0, 20_000).asDoubleStream().toArray();
    byte[] stream =
        Message.join(
            Message.of(4, 6, ramp.length, array, 0, doubles(ramp)),
            Message.of(15, 6, 0, array, 9),
            Message.of(23, 0, 0, 0, 0));
    Random random = new Random(3);
    List<Message> replies = new ArrayList<>();
    for (int from = 0, to; from < stream.length; from = to) {
      to =
          Math.min(
              stream.length,
              from + (from < 30 || from > stream.length - 600 ? 1 : 1 + random.nextInt(500)));
      replies.addAll(wire.sendBytes(Arrays.copyOfRange(stream, from, to)));
    }

    assertThat(replies)
        .extracting(Message::header)
        .containsExactly("15 type=6 count=20000 1 9", "23 type=0 count=0 0 0");
    assertThat(replies.get(0).bytes()).isEqualTo(doubles(ramp));
  }

  @Test
  void aCountIsFilledWithZerosEvenPastTheCapacity() {
    assertThat(wire.ask(Message.of(15, 6, 3, wire.open("a"), 1)).bytes())
        .isEqualTo(doubles(1.5, 0, 0));
    assertThat(wire.ask(Message.of(15, 6, 120_000, wire.open("w"), 1)).bytes())
        .isEqualTo(Arrays.copyOf(doubles(1, 2), 960_000));
  }

  @Test
  void aLargeArrayIsNeverServedFromAnOlderSnapshot() {
    int array = wire.open("w");
    for (int fill = 1; fill <= 3; fill++) {
      double[] numbers = new double[50_000];
      Arrays.fill(numbers, fill);
      wire.send(Message.of(4, 6, numbers.length, array, 0, doubles(numbers)));

      assertThat(wire.ask(Message.of(15, 6, 10_000, array, 1)).bytes())
          .isEqualTo(doubles(Arrays.copyOf(numbers, 10_000)));
      assertThat(wire.ask(Message.of(15, 6, 0, array, 1)).bytes()).isEqualTo(doubles(numbers));
      assertThat(wire.ask(Message.of(15, 5, 0, array, 1)).hex())
          .isEqualTo(("0000000" + fill).repeat(50_000));
    }
  }

  @Test
  void anEmptyPutEmptiesAnArrayAndAlarmsAScalar() {
    int array = wire.open("w");
    int scalar = wire.open("a");
    wire.send(Message.of(4, 6, 0, array, 0), Message.of(4, 6, 0, scalar, 0));

    assertThat(wire.ask(Message.of(15, 6, 0, array, 1)).header())
        .isEqualTo("15 type=6 count=0 1 1");
    assertThat(wire.ask(Message.of(15, 13, 1, scalar, 1)).hex())
        .isEqualTo("000e0003000000003ff8000000000000");
  }

  @Test
  void onlyAPlainPutMayCarryMetadata() {
    int scalar = wire.open("a");

    assertThat(wire.send(Message.of(4, 13, 1, scalar, 0, doubles(-1, 4)))).isEmpty();
    assertThat(wire.ask(Message.of(19, 13, 1, scalar, 8, doubles(-1, 5))).header())
        .isEqualTo("19 type=13 count=1 160 8");
    assertThat(wire.ask(Message.of(15, 6, 1, scalar, 1)).payload().getDouble()).isEqualTo(4);
  }

  @Test
  void stringsAreCutAtTheirNulOrTheirSize() {
    int texts = wire.open("texts");
    wire.send(
        Message.of(
            4, 0, 2, texts, 0, ("ab\0" + "?".repeat(37) + "y".repeat(40)).getBytes(ISO_8859_1)));

    assertThat(wire.ask(Message.of(15, 0, 0, texts, 1)).hex())
        .isEqualTo("6162" + "00".repeat(38) + "79".repeat(39) + "00");
  }

  @Test
  void theOldReadShortensAStringAndFailsByErrorMessage() {
    int string = wire.open("s");

    Message text = wire.ask(Message.of(3, 0, 1, string, 4));
    assertThat(text.header() + " " + text.hex())
        .isEqualTo("3 type=0 count=1 77 4 6162630000000000");
    assertThat(wire.ask(Message.of(3, 6, 1, string, 4)).header())
        .isEqualTo("11 type=0 count=0 77 152");
  }

  @Test
  void aFailedPutQuotesTheRequestAndGivesTheReason() {
    Message put = Message.of(4, 0, 1, wire.open("a"), 3, text("junk"));

    Message error = wire.ask(put);

    assertThat(error.header()).isEqualTo("11 type=0 count=0 77 160");
    assertThat(error.bytes()).startsWith(Arrays.copyOf(Message.join(put), 16));
    assertThat(new String(error.bytes(), ISO_8859_1)).contains("a: \"junk\" is not a number\0");
  }

  @ParameterizedTest
  @CsvSource({
    "15, 6, 1, 99, 0, 142", // unknown channel
    "99, 0, 0, 0, 0, 142", // unknown command
    "15, 39, 1, 0, 0, 114", // unknown type
    "2, 6, 1, 0, 0, 242", // unknown subscription
    "1, 6, 1, 0, 16, 48", // empty event mask
    "0, 100, 13, 0, 0, 278", // priority too high
    "0, 0, 3, 0, 0, 278", // version too old
  })
  void aBreachOfTheProtocolClosesTheCircuit(
      int command, int type, int count, int channel, int size, int status) {
    wire.open("a");

    Message error = wire.ask(Message.of(command, type, count, channel, 0, new byte[size]));

    assertThat(List.of(error.command(), error.second())).containsExactly(11, status);
    assertThat(wire.circuit.isOpen()).isFalse();
  }

  @Test
  void aMisalignedSizeOrALongUserNameClosesTheCircuit() {
    Wire other = Wire.greeted(server);

    assertThat(wire.sendBytes(HexFormat.of().parseHex("00170004" + "00".repeat(16))))
        .extracting(Message::second)
        .containsExactly(142);
    assertThat(other.ask(Message.of(20, 0, 0, 0, 0, text("u".repeat(512)))).second())
        .isEqualTo(142);
    assertThat(List.of(wire.circuit.isOpen(), other.circuit.isOpen())).containsOnly(false);
  }

  @ParameterizedTest
  @CsvSource({
    "15, 6, 200000, 0, 72", // reply too large
    "1, 6, 200000, 16, 72", // events too large
    "4, 6, 20000, 160000, 72", // far more than the channel holds
    "23, 0, 0, 20000, 72", // oversized echo
    "4, 6, 2, 8, 176", // count beyond the payload
    "20, 0, 0, 8, 142", // user name after a channel
  })
  void aRefusedRequestLeavesTheCircuitInStep(
      int command, int type, int count, int size, int status) {
    byte[] payload = new byte[size];
    if (size == 16) {
      payload[13] = 1;
    }

    List<Message> replies =
        wire.send(
            Message.of(command, type, count, wire.open("a"), 0, payload),
            Message.of(23, 0, 0, 0, 5));

    assertThat(replies)
        .extracting(reply -> reply.command() + " " + reply.second())
        .containsExactly("11 " + status, "23 5");
  }

  @Test
  void aHugeSizeIsRefusedOnTheHeaderAlone() {
    assertThat(
            wire.sendBytes(
                HexFormat.of()
                    .parseHex("0004ffff00060000" + "0".repeat(16) + "fffffff8" + "1fffffff")))
        .extracting(Message::second)
        .containsExactly(72);
  }

  @Test
  void aRequestBeforeTheVersionIsRefused() {
    Wire early = new Wire(server);

    assertThat(early.send(Message.of(18, 0, 0, 1, 13, text("a"))))
        .extracting(reply -> reply.command() + " " + reply.second())
        .containsExactly("0 0", "11 278");
    early.circuit.finishAndReleaseAll();
  }

  @Test
  void aSearchOverTheCircuitMissesAloudOnlyIfAsked() {
    assertThat(
            wire.send(
                Message.of(6, 5, 13, 1, 1, text("a.DESC")),
                Message.of(6, 5, 13, 2, 2, text("nope")),
                Message.of(6, 10, 13, 3, 3, text("a.NOPE"))))
        .extracting(reply -> reply.header() + reply.hex())
        .containsExactly("6 type=5064 count=0 -1 1", "14 type=10 count=13 3 3");
  }

  @Test
  void pausedEventsMergeAndComeWithoutANewPost() {
    int scalar = wire.open("a");
    wire.send(Wire.subscription(scalar, 5, 1));

    assertThat(
            wire.send(
                Message.of(8, 0, 0, 0, 0),
                put(scalar, 2),
                put(scalar, 3),
                Message.of(10, 0, 0, 0, 0)))
        .extracting(Message::command)
        .containsExactly(10);
    assertThat(wire.ask(Message.of(9, 0, 0, 0, 0)).payload().getDouble()).isEqualTo(3);
  }

  @Test
  void nothingFollowsTheAcknowledgementOfACancel() {
    int scalar = wire.open("a");
    wire.send(Wire.subscription(scalar, 5, 1));

    Message eventsOff = Message.of(8, 0, 0, 0, 0);
    Message eventsOn = Message.of(9, 0, 0, 0, 0);
    Message cancel = Message.of(2, 6, 1, scalar, 5);

    assertThat(wire.send(eventsOff, put(scalar, 2), cancel, eventsOn, put(scalar, 3)))
        .extracting(reply -> reply.header() + reply.hex())
        .containsExactly("1 type=6 count=1 0 5");
  }

  @Test
  void aClientThatStopsReadingIsNotReadAndLosesNoLastValue() throws Exception {
    int scalar = wire.open("a");
    wire.send(Wire.subscription(scalar, 5, 1));
    wire.setReading(false);
    wire.circuit.runPendingTasks();
    for (int i = 0; i <= 50_000; i++) {
      records.database.open("a").put(Value.of(i));
    }

    assertThat(wire.send(Message.of(23, 0, 0, 0, 0))).isEmpty();
    assertThat(wire.circuit.config().isAutoRead()).isFalse();

    wire.setReading(true);
    List<Message> replies = wire.receive();
    assertThat(replies)
        .hasSizeLessThan(2_000)
        .filteredOn(reply -> reply.command() == 23)
        .hasSize(1);
    assertThat(replies)
        .filteredOn(reply -> reply.command() == 1)
        .last()
        .matches(event -> event.payload().getDouble() == 50_000);
    assertThat(wire.circuit.config().isAutoRead()).isTrue();
  }

  @Test
  void aPutCallbackIsAnsweredAfterItsEvents() {
    int scalar = wire.open("a");
    wire.send(Wire.subscription(scalar, 5, 1));

    assertThat(wire.send(Message.of(19, 6, 1, scalar, 8, doubles(2))))
        .extracting(Message::header)
        .containsExactly("1 type=6 count=1 1 5", "19 type=6 count=1 1 8");
  }

  @Test
  void putsQueueBehindAPutCallbackInOrderWhileTheCircuitCarriesOn() {
    int slow = wire.open("slow");

    assertThat(
            wire.send(
                Message.of(19, 6, 1, slow, 1, doubles(1)),
                Message.of(19, 6, 1, slow, 2, doubles(2)),
                put(slow, 3),
                Message.of(23, 0, 0, 0, 0)))
        .extracting(Message::command)
        .containsExactly(23);

    List<Message> answers = new ArrayList<>();
    for (DeviceResult result :
        List.of(DeviceResult.DONE, DeviceResult.DONE.failing("no"), DeviceResult.DONE)) {
      int earlier = answers.size();
      await().until(() -> records.written.size() > earlier);
      records.slow.complete(result);
      answers.addAll(wire.receive());
    }
    assertThat(records.written).containsExactly("1", "2", "3");
    assertThat(answers)
        .extracting(Message::header)
        .containsExactly("19 type=6 count=1 1 1", "19 type=6 count=1 160 2");
  }

  @Test
  void clearingAChannelSilencesItsPutCallback() {
    int slow = wire.open("slow");

    assertThat(wire.send(Message.of(19, 6, 1, slow, 1, doubles(1)), Message.of(12, 0, 0, slow, 77)))
        .extracting(Message::header)
        .containsExactly("12 type=0 count=0 0 77");
    records.slow.complete(DeviceResult.DONE);
    assertThat(wire.receive()).isEmpty();
  }

  @Test
  void pastItsLimitsTheServerRefuses() {
    ServerState small =
        new ServerState(
            records.served(new ConnectedClients("small", 1, 1, 1)), 1 << 20, new WireArrays());
    Wire only = Wire.greeted(small);
    int scalar = only.open("a");

    assertThat(new Wire(small).circuit.isOpen()).isFalse();
    assertThat(only.ask(Message.of(18, 0, 0, 2, 13, text("a"))).command()).isEqualTo(26);
    assertThat(only.ask(Wire.subscription(scalar, 1, 1)).command()).isEqualTo(1);
    assertThat(only.ask(Wire.subscription(scalar, 2, 1)).header())
        .isEqualTo("11 type=0 count=0 77 48");
    only.circuit.finishAndReleaseAll();
  }

  @Test
  void changedRightsReachTheClientAndItsSubscriptions(@TempDir Path folder) throws Exception {
    int scalar = wire.open("a");
    wire.send(Wire.subscription(scalar, 5, 1));

    applyRule(folder, "NONE");
    assertThat(wire.receive())
        .extracting(reply -> reply.header() + " " + reply.hex())
        .containsExactly("22 type=0 count=0 77 0 ", "1 type=6 count=1 368 5 0000000000000000");
    records.database.open("a").put(Value.of(2.0));
    assertThat(
            wire.send(
                Message.of(15, 6, 1, scalar, 1),
                Message.of(3, 6, 1, scalar, 2),
                Message.of(19, 6, 1, scalar, 3, doubles(9)),
                put(scalar, 9)))
        .extracting(Message::header)
        .containsExactly(
            "15 type=6 count=1 368 1",
            "11 type=0 count=0 77 368",
            "19 type=6 count=1 376 3",
            "11 type=0 count=0 77 376");

    applyRule(folder, "READ");
    assertThat(wire.receive())
        .extracting(reply -> reply.header() + " " + reply.hex())
        .containsExactly("22 type=0 count=0 77 1 ", "1 type=6 count=1 1 5 4000000000000000");
  }

  private void applyRule(Path folder, String rights) throws Exception {
    Path file =
        Files.writeString(folder.resolve("a.acf"), "ASG(DEFAULT) { RULE(1, " + rights + ") }");
    records.database.access().apply(AccessRules.read(file, Map.of()));
  }

  private static Message put(int channel, double number) {
    return Message.of(4, 6, 1, channel, 0, doubles(number));
  }
}
