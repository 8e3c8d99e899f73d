package mbfb.ioc.server.console;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import mbfb.db.value.Elements;
import mbfb.db.value.Reading;
import mbfb.db.value.Value;
import mbfb.db.value.ValueText;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SessionTest implements Session.Peer {
  private final List<String> texts = new ArrayList<>();
  private final List<byte[]> binaries = new ArrayList<>();
  private final List<String> refusals = new ArrayList<>();
  private boolean room = true;
  private SmallSite site;
  private Session session;

  @Override
  public boolean hasRoom() {
    return room;
  }

  @Override
  public void sendText(String json) {
    texts.add(json);
  }

  @Override
  public void sendBinary(byte[] message) {
    binaries.add(message);
  }

  @Override
  public void refuse(String reason) {
    refusals.add(reason);
  }

  @BeforeEach
  void start(@TempDir Path folder) throws Exception {
    site = new SmallSite(folder);
    connect(true);
  }

  @AfterEach
  void stop() {
    site.close();
  }

  private void connect(boolean writable) {
    ConsoleSite console = site.console(writable);
    session = new Session(console, new Catalogue(console), ConsoleSite.clientAt("127.0.0.7"), this);
    session.start();
    texts.clear();
  }

  private void send(String json) {
    session.receive(json.replace('\'', '"'));
  }

  private void subscribe(int id, String pv, String view) {
    send("{'op':'subscribe','id':%d,'pv':'%s','view':'%s','turns':0}".formatted(id, pv, view));
  }

  private List<JsonObject> nextBatch() {
    send("{'op':'next'}");
    session.tick();
    return texts.isEmpty()
        ? List.of()
        : JsonParser.parseString(texts.remove(0)).getAsJsonArray().asList().stream()
            .map(JsonElement::getAsJsonObject)
            .toList();
  }

  /** Returns why it failed, or "". */
  private String put(String pv, String value) {
    send("{'op':'put','id':99,'pv':'%s','value':'%s'}".formatted(pv, value));
    List<JsonObject> batch = nextBatch();
    JsonObject reply = batch.get(batch.size() - 1);
    assertThat(reply.get("id").getAsInt()).isEqualTo(99);
    return reply.has("error") ? reply.get("error").getAsString() : "";
  }

  private String stored(String pv) throws Exception {
    Reading reading = new Reading();
    site.database.open(pv).read(reading);
    return ValueText.format(reading.value(), 10);
  }

  private static JsonElement json(String text) {
    return JsonParser.parseString(text);
  }

  @Test
  void theGreetingListsTheRecordsThatAreTaggedAsAlarms() {
    ConsoleSite console = site.console(true);
    new Session(console, new Catalogue(console), ConsoleSite.clientAt("127.0.0.7"), this).start();
    JsonObject greeting = json(texts.get(0)).getAsJsonArray().get(0).getAsJsonObject();
    assertThat(greeting.getAsJsonObject("ioc").get("alarms"))
        .isEqualTo(
            json(
                "[{name: gain, summary: 'The gain is high', guidance: 'Lower it by 3 µs.', reasonPv: '', acknowledgePv: ''}]"));
  }

  @Test
  void aMonitorGivesMetadataOnlyWhenItChanges() {
    subscribe(1, "gain", "brief");
    JsonObject first = nextBatch().get(0);
    assertThat(first.get("texts")).isEqualTo(json("['1.5']"));
    assertThat(first.get("meta"))
        .isEqualTo(
            json(
                "{kind: real, array: false, description: 'Loop gain', help: 'Be gentle.', units: 'µs',"
                    + " warning: 'Really?', warningValues: ['2', '3'], warningCondition: '',"
                    + " precision: 2, denial: '', labels: [], range: [-5, 9]}"));

    send("{'op':'put','id':2,'pv':'gain','value':'8.5'}");
    List<JsonObject> batch = nextBatch();
    assertThat(batch).extracting(message -> message.get("id").getAsInt()).containsExactly(1, 2);
    assertThat(batch.get(0).has("meta")).isFalse();
    assertThat(batch.get(0).get("severity").getAsInt()).isEqualTo(1);
    assertThat(batch.get(0).get("status").getAsString()).isEqualTo("HIGH");

    send("{'op':'put','id':3,'pv':'gain.EGU','value':'ms'}");
    assertThat(nextBatch().get(0).getAsJsonObject("meta").get("units").getAsString())
        .isEqualTo("ms");

    send("{'op':'unsubscribe','id':1}");
    send("{'op':'put','id':4,'pv':'gain','value':'1'}");
    assertThat(nextBatch()).hasSize(1);
  }

  @Test
  void anArrayGoesAsBinary() {
    subscribe(5, "wave", "trace");
    nextBatch();

    ByteBuffer message = ByteBuffer.wrap(binaries.get(0)).order(ByteOrder.LITTLE_ENDIAN);
    byte[] header = new byte[message.getInt()];
    message.get(header);
    assertThat(json(new String(header, UTF_8)).getAsJsonObject().get("id").getAsInt()).isEqualTo(5);
    assertThat(List.of(message.getFloat(), message.getFloat())).containsExactly(1f, -2f);
    assertThat(message.hasRemaining()).isFalse();
  }

  @Test
  void aSlowBrowserIsSentNothingAndThenOnlyTheNewestValue() throws Exception {
    subscribe(1, "count", "brief");
    nextBatch();
    for (int i = 1; i <= 1000; i++) {
      site.database.open("count").put(Value.of(i));
      session.tick();
    }
    assertThat(texts).isEmpty();
    room = false;
    assertThat(nextBatch()).isEmpty();

    room = true;
    assertThat(nextBatch())
        .extracting(event -> event.get("texts"))
        .containsExactly(json("['1000']"));
  }

  @Test
  void manyLargeArraysAreSpreadOverBatches() throws Exception {
    site.database.open("wave").put(Value.of(Elements.of(new short[16_000])));
    for (int id = 0; id < 40; id++) {
      subscribe(id, "wave", "trace");
    }
    nextBatch();
    assertThat(binaries).as("64 kB each, in 1 MiB").hasSize(17);
    nextBatch();
    nextBatch();
    assertThat(binaries).hasSize(40);
  }

  @Test
  void aQuietSessionHasAHeartbeatEverySecond() {
    send("{'op':'next'}");
    for (int millis = 0; millis < 1000; millis += Session.TICK_MILLIS) {
      assertThat(texts).isEmpty();
      session.tick();
    }
    assertThat(texts).containsExactly("[]");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          gain   | 2.5e0    | 2.5
          count  | -7       | -7
          switch | On       | 1
          switch | 1        | 1
          name   | <b>µ</b> | "<b>µ</b>"
          wave   | 3, 4  -5 | [3, 4, -5]
          """)
  void putsWhatWasTyped(String pv, String typed, String expected) throws Exception {
    assertThat(put(pv, typed)).isEmpty();
    assertThat(stored(pv)).isEqualTo(expected);
    await().until(() -> !site.logged.isEmpty());
    assertThat(site.logged.get(0))
        .contains("user=\"console\" host=\"127.0.0.7\" from=127.0.0.7 pv=\"" + pv + '"')
        .endsWith(" new=" + (pv.equals("switch") ? '"' + typed + '"' : expected));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          gain      | 1,5        | "1,5" is not a number
          gain      | ''         | "" is not a number
          count     | 2.5        | 2.5 is not a whole number
          count     | 4294967297 | 4294967297 does not fit a LONG
          switch    | 2          | "2" is none of [Off, On]
          name      | µµµµµµµµµµµµµµµµµµµµ | the text is longer than 39 bytes
          wave      | 1 40000    | 40000 does not fit a SHORT
          wave      | ','        | it takes 1 to 16000 elements, not 0
          gain.SEVR | 1          | the field is read-only
          """)
  void refusesAndLogsWhatWouldNotArriveAsTyped(String pv, String typed, String reason)
      throws Exception {
    String before = stored(pv);

    assertThat(put(pv, typed)).isEqualTo(reason);
    assertThat(stored(pv)).isEqualTo(before);
    await().until(() -> !site.logged.isEmpty());
    assertThat(site.logged).singleElement().asString().contains(" refused=");
  }

  @Test
  void anUnknownPvIsAnErrorAndNotTheEnd() {
    subscribe(1, "nothing", "brief");

    assertThat(nextBatch())
        .containsExactly((JsonObject) json("{id: 1, error: 'there is no such record'}"));
    assertThat(put("gain.NONE", "1")).isEqualTo("ao records have no such field");
    assertThat(refusals).isEmpty();
  }

  @Test
  void aReadOnlyConsoleWritesNothing() throws Exception {
    connect(false);

    assertThat(put("gain", "3")).isEqualTo("the console is read-only");
    assertThat(put("gain.PROC", "1")).isEqualTo("the console is read-only");
    assertThat(stored("gain")).isEqualTo("1.5");
  }

  @Test
  void theAccessRulesHoldAndMonitorsFollowThem() throws Exception {
    subscribe(1, "count", "brief");
    nextBatch();

    site.applyRules(
        """
        UAG(web) {console}  HAG(here) {127.0.0.7}  HAG(there) {127.0.0.8}
        ASG(DEFAULT) { RULE(0, WRITE) { UAG(web) HAG(here) }  RULE(1, READ) }
        ASG(SECRET) { RULE(1, WRITE) { HAG(there) } }
        """);

    assertThat(nextBatch()).containsExactly((JsonObject) json("{id: 1, error: 'no read access'}"));
    assertThat(put("gain", "2")).isEmpty();
    assertThat(put("gain.DRVH", "99")).isEqualTo("no write access");
    assertThat(put("count", "2")).isEqualTo("no write access");

    site.applyRules("ASG(DEFAULT) { RULE(1, READ) }");
    assertThat(nextBatch().get(0).getAsJsonObject("meta").get("denial").getAsString())
        .isEqualTo("no write access");
  }

  @Test
  void searchesNamesTypesAndDescriptions() {
    send("{'op':'search','id':1,'words':' LOOP  ao','skip':0}");
    assertThat(nextBatch().get(0))
        .isEqualTo(
            json("{id: 1, total: 1, records: [{name: gain, type: ao, description: 'Loop gain'}]}"));

    send("{'op':'search','id':2,'words':'wave','skip':0}");
    send("{'op':'search','id':3,'words':'waveform','skip':2}");
    assertThat(nextBatch())
        .containsExactly(
            (JsonObject) json("{id: 2, error: 'a later search replaced it'}"),
            (JsonObject)
                json(
                    "{id: 3, total: 3, records: [{name: wave, type: waveform, description: ''}]}"));
  }

  @Test
  void tooManySubscriptionsEndTheSession() throws Exception {
    for (int id = 0; id < 1024; id++) {
      subscribe(id, "gain", "brief");
    }
    assertThat(refusals).isEmpty();
    subscribe(1024, "gain", "brief");
    send("{'op':'put','id':1,'pv':'gain','value':'3'}");

    assertThat(refusals).containsExactly("a page may have 1024 subscriptions");
    assertThat(stored("gain")).isEqualTo("1.5");
  }

  @Test
  void requestsWhoseRepliesAreNotTakenEndTheSession() {
    for (int i = 0; i < 300; i++) {
      assertThat(put("count", "1")).isEmpty();
    }
    for (int id = 0; id <= 256; id++) {
      subscribe(id, "nothing", "brief");
    }
    assertThat(refusals).containsExactly("at most 256 requests may wait for their reply");
  }
}
