package mbfb.ioc.server.pva;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import mbfb.db.device.DeviceRecord;
import mbfb.db.device.DeviceResult;
import mbfb.db.device.DeviceSupport;
import mbfb.db.load.AccessRules;
import mbfb.db.value.AlarmStatus;
import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
import mbfb.db.value.Reading;
import mbfb.db.value.Value;
import mbfb.ioc.putlog.PutLog;
import mbfb.ioc.server.LoggedPuts;
import mbfb.ioc.server.Outbound;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The protocol on bytes alone: what the differential test cannot show, and the limits. */
class PvaCircuitTest {
  private static final String RECORDS =
      """
      record(ao, a) { field(ADEL, 2) info(Q:group, {g: {a: {+channel: "VAL", +putorder: 1}}}) alias(b) }
      record(ao, secret) { field(ASG, hidden) field(VAL, 7) }
      record(ao, slow) { field(DTYP, held) field(OUT, "@") info(Q:group, {g: {slow: {+channel: "VAL", +putorder: 2}}}) }
      record(ao, locked) { field(DISP, 1) info(Q:group, {g: {locked: {+channel: "VAL", +putorder: 3}}}) }
      record(aao, w) { field(FTVL, DOUBLE) field(NELM, 524288) }
      record(ao, tagged) { info(Q:time:tag, "nsec:lsb:30") info(Q:group, {broken: {x: {+channel: "NONE"}}}) }
      """;

  @TempDir Path folder;

  private final List<String> logged = new CopyOnWriteArrayList<>();
  private final PutLog log = PutLog.to(new LoggedPuts(logged));
  private DeviceRecord slow;
  private Served served;
  private Wire wire;

  @BeforeEach
  void start() throws Exception {
    DeviceSupport held =
        (record, address) -> {
          slow = record;
          return value -> null;
        };
    served =
        new Served(Files.writeString(folder.resolve("a.db"), RECORDS), Map.of("held", held), log);
    wire = new Wire(served.state, "domain/ann");
  }

  @AfterEach
  void stop() {
    wire.close();
    assertThat(served.state.requests().used()).isZero();
    served.close();
    log.close();
  }

  private static List<String> step(String line) {
    return List.of(line.split(" ", -1));
  }

  private static ByteBuf hex(String digits) {
    return Unpooled.wrappedBuffer(HexFormat.of().parseHex(digits.replace(" ", "")));
  }

  private static String hex(ByteBuf bytes) {
    return ByteBufUtil.hexDump(bytes);
  }

  private void applyRules(String rules) throws Exception {
    served
        .database
        .access()
        .apply(AccessRules.read(Files.writeString(folder.resolve("a.acf"), rules), Map.of()));
  }

  @Test
  void aBigEndianPutInSegmentsIsJoinedAcrossAControlMessage() {
    Wire.Request put = wire.initialize(11, step("put w"), 0);
    ByteBuf payload =
        Unpooled.buffer()
            .writeInt(put.channel())
            .writeInt(put.id())
            .writeBytes(hex("10 0102 02"))
            .writeDouble(1.5)
            .writeDouble(-2);

    ByteBuf all =
        Unpooled.buffer()
            .writeBytes(hex("ca02900b 00000003"))
            .writeBytes(payload, 3)
            .writeBytes(hex("ca020103 00000000"));
    all.writeBytes(hex("ca02b00b 00000010"))
        .writeBytes(payload, 16)
        .writeBytes(hex("ca02a00b 00000009"))
        .writeBytes(payload);
    while (all.readableBytes() > 1) {
      wire.circuit.writeInbound(all.readRetainedSlice(1));
    }
    Outbound.drain(wire.circuit).release();
    assertThat(wire.afterStatus(wire.sendBytes(all), 5)).isNotNull();
    assertThat(wire.run("get w +value")).containsExactly(" value=[~1.5,~-2.0,]");
  }

  /** Bit 6 is {@code a.value}, and a big-endian word holds it in its last byte. */
  @Test
  void theWordsOfABigEndianBitSetFollowItsOrder() {
    Wire.Request put = wire.initialize(11, step("put g"), 0);
    ByteBuf all =
        Unpooled.buffer()
            .writeBytes(hex("ca02800b 0000001a"))
            .writeInt(put.channel())
            .writeInt(put.id())
            .writeBytes(hex("10 08 0000000000000040"))
            .writeDouble(2.5);
    assertThat(wire.afterStatus(wire.sendBytes(all), 5)).isNotNull();
    assertThat(wire.run("get a +value")).containsExactly(" value=~2.5");
  }

  @Test
  void aTypeKeepsItsIdEvenIfItsRequestIsRefused() {
    String fieldValue = "fd0500 8000 01 056669656c64 8000 01 0576616c7565 800000";
    assertThat(
            wire.afterStatus(wire.send(10, Wire.ids(99, 1).writeBytes(hex("08" + fieldValue))), 5))
        .isNull();
    int channel = wire.create("a");
    WireType type =
        WireType.read(
            wire.afterStatus(wire.send(10, Wire.ids(channel, 1).writeBytes(hex("08 fe0500"))), 5));
    assertThat(
            type.readMarked(wire.afterStatus(wire.send(10, Wire.ids(channel, 1).writeByte(0)), 5)))
        .isEqualTo(" value=~0.0");
  }

  @Test
  void aPipelineWaitsForItsWindowAndItsNewestUpdateAbsorbsTheRest() {
    Wire.Request monitor =
        wire.watch(step("watch a +value +display.units -pipeline=true -queueSize=2"), 1);
    assertThat(wire.updatesOf(monitor)).hasSize(1);
    for (String put : List.of("a value=1", "a value=2", "a.EGU value=V", "a value=3")) {
      assertThat(wire.run("put " + put)).isEmpty();
    }
    wire.send(13, Wire.ids(monitor.channel(), monitor.id()).writeByte(0x80).writeIntLE(5));
    assertThat(wire.updatesOf(monitor))
        .containsExactly(" value=~1.0", " value=~3.0 display.units=\"V\"");
  }

  @Test
  void aBlockingPutWaitsForTheDeviceAndGivesItsReason() {
    for (String line :
        List.of("put slow value=1 -block=true", "put g a.value=1 slow.value=2 -block=true")) {
      assertThat(wire.send(11, Wire.putOf(wire.initialize(11, step(line), 0), step(line))))
          .isEmpty();
      slow.complete(DeviceResult.failure(AlarmStatus.WRITE, "bus error"));
      assertThat(wire.afterStatus(wire.receive(), 5)).isNull();
      assertThat(wire.refusal).contains("bus error");
    }
  }

  @Test
  void aRefusedMemberKeepsTheWholeGroupFromBeingWritten() {
    assertThat(wire.run("put g a.value=5 locked.value=1")).containsExactly("refused");
    assertThat(wire.refusal).isEqualTo("locked: puts are disabled by DISP");
    assertThat(wire.run("get a +value")).containsExactly(" value=~0.0");
    assertThat(served.state.groups()).containsOnlyKeys("g");
  }

  @Test
  void accessRulesHoldForReadsMonitorsAndPutsAndPutsAreLogged() throws Exception {
    Wire.Request monitor =
        wire.watch(step("watch secret +value +alarm.severity +alarm.message"), 0);
    assertThat(wire.updatesOf(monitor)).singleElement().asString().startsWith(" value=~7.0");
    applyRules(
        "UAG(u) {ann} ASG(DEFAULT) { RULE(1, WRITE, TRAPWRITE) { UAG(u) } } ASG(hidden) { RULE(1, NONE) }");
    assertThat(wire.updatesOf(monitor))
        .containsExactly(" alarm.severity=3 alarm.message=\"no read access\"");
    served.database.open("secret").put(Value.of(8));
    assertThat(wire.run("get secret")).containsExactly("refused");
    assertThat(wire.run("put secret value=1")).containsExactly("refused");
    assertThat(wire.refusal).isEqualTo("no write access");
    assertThat(wire.run("put a value=4")).isEmpty();
    applyRules("ASG(DEFAULT) { RULE(1, READ) }");
    assertThat(wire.updatesOf(monitor))
        .containsExactly(" value=~8.0 alarm.severity=0 alarm.message=\"\"");
    await().until(() -> logged.size() == 2);
    assertThat(logged.get(0)).contains("ann", "secret", "no write access");
    assertThat(logged.get(1)).contains("ann", "4");
  }

  @Test
  void theTimeTagTakesTheLowBitsOfTheNanoseconds() throws Exception {
    wire.run("put tagged value=1");
    Reading reading = new Reading();
    served.database.open("tagged").read(reading);
    assertThat(wire.run("get tagged +timeStamp").get(0))
        .endsWith("nanoseconds=0 timeStamp.userTag=" + reading.time() % 1_000_000_000);
  }

  @Test
  void theServerListsRecordsAliasesAndGroupsAndAnswersSearches() {
    int channel = wire.create("server");
    wire.send(20, Wire.ids(channel, 1).writeBytes(hex("08 ff")));
    ByteBuf call =
        WireType.string(Wire.ids(channel, 1).writeBytes(hex("00 8000 01 026f70 60")), "channels");
    ByteBuf result = wire.afterStatus(wire.send(20, call), 5);
    assertThat(WireType.read(result).readValue(result))
        .startsWith("[\"a\",\"b\",\"g\",\"locked\",");
    assertThat(wire.send(3, Wire.search(0, "server"))).isEmpty();
    assertThat(hex(wire.send(3, Wire.search(1, "none")).get(0).payload()))
        .endsWith("d31303746370" + "000000");
    assertThat(hex(wire.send(3, Wire.search(0, "g")).get(0).payload()))
        .endsWith("010100" + "09000000");
  }

  @Test
  void channelsThatLeadToNoRecordAreLimitedToo() {
    for (int i = 0; i < 256; i++) {
      assertThat(wire.create("server")).isEqualTo(i);
    }
    assertThat(wire.create("server")).isEqualTo(-1);
  }

  @Test
  void anOversizedPutIsRefusedByItsHeaderAndSkipped() {
    Wire.Request put = wire.initialize(11, step("put a"), 0);
    ByteBuf message = Wire.message(0, 11, Wire.ids(put.channel(), put.id()).writeZero(1 << 20));
    assertThat(wire.afterStatus(wire.sendBytes(message.readRetainedSlice(20)), 5)).isNull();
    assertThat(wire.sendBytes(message)).isEmpty();
    assertThat(wire.run("get a +value")).containsExactly(" value=~0.0");
  }

  static Stream<String> badRequests() {
    return Stream.of(
        "8000 01 0161".repeat(40) + "22 00000000",
        "80 fe ffffff7f",
        "fe0100",
        "8000 03 0161 fd0100 8000 7f"
            + "00800000".repeat(127)
            + "0162 fd0200 8000 7f"
            + "00fe0100".repeat(127)
            + "0163 fe0200");
  }

  @ParameterizedTest
  @MethodSource("badRequests")
  void aRequestPastALimitClosesTheCircuit(String request) {
    assertThat(wire.send(10, Wire.ids(wire.create("a"), 1).writeBytes(hex("08" + request))))
        .isEmpty();
    assertThat(wire.circuit.isOpen()).isFalse();
  }

  /** A C IOC has had this fault: https://github.com/epics-base/pvxs/issues/161 */
  @Test
  void aStalledMonitorOfALargeArrayKeepsOnlyTheLastValue() throws Exception {
    Wire.Request plain = wire.watch(step("watch w +value"), 0);
    Wire.Request pipelined = wire.watch(step("watch w +value -pipeline=true -queueSize=50"), 1);
    List.of(plain, pipelined).forEach(wire::takeUpdates);
    for (int i = 1; i <= 20; i++) {
      wire.setReading(false);
      served
          .database
          .open("w")
          .put(
              Value.of(
                  Elements.wrap(
                      DataType.DOUBLE, ByteBuffer.allocate(4 << 20).putDouble(i).array())));
      assertThat(wire.takeUpdates(plain)).isEmpty();
    }
    wire.setReading(true);
    wire.send(13, Wire.ids(pipelined.channel(), pipelined.id()).writeByte(0x80).writeIntLE(50));
    for (Wire.Request monitor : List.of(plain, pipelined)) {
      List<ByteBuf> updates = wire.takeUpdates(monitor);
      assertThat(updates).extracting(ByteBuf::readableBytes).containsExactly(2 + 5 + (4 << 20) + 1);
      assertThat(updates.get(0).skipBytes(7).readDoubleLE()).isEqualTo(20);
    }
  }

  /** A C IOC has had this fault: https://github.com/epics-base/pvxs/issues/135 */
  @Test
  void destroyedChannelsLeaveNothingBehind() {
    int channel = wire.create("a");
    ByteBuf cycle = Wire.message(0, 13, Wire.ids(channel, 1).writeBytes(hex("08 ff")));
    cycle.writeBytes(Wire.message(0, 13, Wire.ids(channel, 1).writeByte(0x44)));
    ByteBuf renewal =
        Wire.message(0, 8, Wire.ids(channel, 7))
            .writeBytes(Wire.message(0, 7, hex("0100 07000000 0161")));
    for (int batch = 0; batch < 100; batch++) {
      ByteBuf messages = cycle.copy();
      for (int i = 0; i < 1000; i++) {
        messages.writeBytes(renewal.duplicate());
      }
      assertThat(wire.sendBytes(messages)).hasSize(2001);
    }
    assertThat(served.state.served().clients().channelCount()).isOne();
    assertThat(served.state.served().clients().subscriptionCount()).isZero();
    assertThat(served.state.requests().used()).isZero();
    assertThat(wire.create("a")).isOne();
  }

  /** A C IOC has had this fault: https://github.com/epics-base/pvxs/issues/97 */
  @Test
  void archiveEventsFollowAdelAndCarryValueAndTime() {
    wire.run("watch a -DBE=ARCHIVE");
    assertThat(wire.run("put a value=1")).isEmpty();
    assertThat(wire.run("put a value=3"))
        .singleElement()
        .asString()
        .contains(" value=~3.0 ", "secondsPastEpoch");
  }

  /** A C IOC has had this fault: https://github.com/epics-base/pvxs/issues/13 */
  @Test
  void aNullFieldNameAsksForTheWholeType() {
    ByteBuf reply =
        wire.afterStatus(wire.send(17, Wire.ids(wire.create("a"), 1).writeByte(255)), 4);
    assertThat(WireType.read(reply).id()).isEqualTo("epics:nt/NTScalar:1.0");
  }

  /** A C IOC has had this fault: https://github.com/epics-base/pvAccessCPP/issues/171 */
  @Test
  void echoesKeepAnIdleCircuitOpenAndSilenceClosesIt() {
    wire.circuit.freezeTime();
    for (int second = 1; second <= 300; second++) {
      wire.circuit.advanceTimeBy(1, TimeUnit.SECONDS);
      wire.circuit.runPendingTasks();
      if (second % 30 == 0 && second <= 240) {
        assertThat(hex(wire.send(2, hex("0102")).get(0).payload())).isEqualTo("0102");
      }
      assertThat(wire.circuit.isOpen() || second >= 280).isTrue();
    }
    assertThat(wire.circuit.isOpen()).isFalse();
  }
}
