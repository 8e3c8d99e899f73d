package mbfb.ioc.e2e;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import gov.aps.jca.dbr.DBRType;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFileAttributes;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.logging.Level;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.epics.pva.PVASettings;
import org.epics.pva.client.PVAChannel;
import org.epics.pva.client.PVAClient;
import org.epics.pva.data.PVAData;
import org.epics.pva.data.PVADoubleArray;
import org.epics.pva.data.PVAInt;
import org.epics.pva.data.PVAIntArray;
import org.epics.pva.data.PVAShortArray;
import org.epics.pva.data.PVAStringArray;
import org.epics.pva.data.PVAStructure;
import org.epics.pva.data.PVAStructureArray;
import org.epics.pva.data.PVAny;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The simulated IOC through Phoebus's pvAccess client, which finds it by TCP. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class PvaIT {
  private static Path site;
  private static Mbfb ioc;
  private static Caj caj;
  private static PVAClient client;

  @BeforeAll
  static void start(@TempDir Path folder) throws Exception {
    site = folder.resolve("site.db");
    Files.writeString(
        site,
        "record(ao, MBFB:OURS) { field(ASG, ours) } record(ao, MBFB:THEIRS) { field(ASG, theirs) }");
    String rules =
        """
        UAG(us) { "role/%s" }
        UAG(them) { "role/no-such-group" }
        ASG(DEFAULT) { RULE(1, WRITE) }
        ASG(ours) { RULE(1, READ) RULE(1, WRITE) { UAG(us) } }
        ASG(theirs) { RULE(1, READ) RULE(1, WRITE) { UAG(them) } }
        """
            .formatted(Files.readAttributes(site, PosixFileAttributes.class).group().getName());
    Path acf = Files.writeString(folder.resolve("site.acf"), rules);
    Map<String, String> variables = Loopback.pvaVariables();
    ioc =
        Mbfb.run(
            Loopback.allocate(),
            variables,
            "--sim",
            "--pva",
            "--http",
            "off",
            "--db=" + site,
            "--acf=" + acf);
    ioc.awaitOutput("Serving pvAccess, with 8 groups");
    caj = new Caj(ioc.loopback());
    Mbfb.paceSimulator(caj, "MBFB:");
    PVASettings.EPICS_PVA_AUTO_ADDR_LIST = false;
    PVASettings.EPICS_PVA_ADDR_LIST = "";
    PVASettings.EPICS_PVA_ENABLE_IPV6 = false;
    PVASettings.EPICS_PVA_BROADCAST_PORT = Loopback.freePort();
    PVASettings.EPICS_PVA_NAME_SERVERS = variables.get("EPICS_PVA_NAME_SERVERS");
    PVASettings.EPICS_PVA_SEND_BUFFER_SIZE = 16 << 20;
    PVASettings.logger.setLevel(Level.OFF);
    client = new PVAClient();
  }

  @AfterAll
  static void stop() {
    client.close();
    caj.close();
    ioc.close();
  }

  private static <T> T finish(Future<T> answer) throws Exception {
    return answer.get(Program.PATIENCE.toSeconds(), TimeUnit.SECONDS);
  }

  private static PVAChannel open(String name) throws Exception {
    PVAChannel channel = client.getChannel("MBFB:" + name);
    finish(channel.connect());
    return channel;
  }

  private static BlockingQueue<PVAStructure> monitor(PVAChannel channel) throws Exception {
    BlockingQueue<PVAStructure> updates = new LinkedBlockingQueue<>();
    AutoCloseable unused =
        channel.subscribe(
            "",
            (source, changes, overruns, data) -> {
              if (data != null) {
                updates.add(data.cloneData());
              }
            });
    return updates;
  }

  private static PVAStructure next(BlockingQueue<PVAStructure> updates) throws Exception {
    return requireNonNull(updates.poll(Program.PATIENCE.toSeconds(), TimeUnit.SECONDS));
  }

  @Test
  void aPutByOneProtocolIsSeenByTheOther() throws Exception {
    PVAChannel gain = open("ADC:FIR_GAIN");
    finish(gain.write(true, "value", 9));
    assertThat(caj.getDouble("MBFB:ADC:FIR_GAIN_RBV")).isEqualTo(9);
    BlockingQueue<PVAStructure> updates = monitor(gain);
    assertThat(next(updates).<PVAInt>get("value").get()).isEqualTo(9);
    assertThat(caj.put("MBFB:ADC:FIR_GAIN", 8)).isTrue();
    assertThat(next(updates).<PVAInt>get("value").get()).isEqualTo(8);
    assertThatThrownBy(() -> finish(gain.write(true, "value", 28))).hasMessageContaining("27");
    await().atMost(Program.PATIENCE).until(() -> caj.getDouble("MBFB:IOC:PVA_CLNT_CNT") == 1);
  }

  @Test
  void aRoleInTheRulesIsTheUsersUnixGroup() throws Exception {
    finish(open("OURS").write(true, "value", 3));
    assertThat(caj.getDouble("MBFB:OURS")).isEqualTo(3);
    assertThatThrownBy(() -> finish(open("THEIRS").write(true, "value", 3)))
        .hasMessageContaining("no write access");
  }

  @Test
  void aCaptureIsOneImageWithItsSettingsAndTime() throws Exception {
    BlockingQueue<PVAStructure> images = monitor(open("DAC:RING:IMAGE"));
    assertThat(next(images).<PVAInt>locate("alarm.severity").get()).isEqualTo(3);
    finish(open("DAC:RING:CAPTURE").write(true, "value", 1));
    PVAStructure image = next(images);
    PVAStructure[] dimensions = image.<PVAStructureArray>get("dimension").get();
    int turns = (int) caj.getDouble("MBFB:DAC:RING:TURNS");
    assertThat(dimensions)
        .extracting(one -> one.<PVAInt>get("size").get())
        .containsExactly(480, turns);
    assertThat(image.<PVAny>get("value").<PVAShortArray>get().get().length)
        .isEqualTo(480 * turns)
        .isPositive();
    assertThat(image.<PVAData>get("timeStamp"))
        .isEqualTo(finish(open("DAC:RING:RMS").read("")).get("timeStamp"));
    PVAny settings = image.<PVAStructureArray>get("attribute").get()[0].get("value");
    assertThat(settings.<PVAStringArray>get().get())
        .contains("COMMUTE=" + (int) caj.getDouble("MBFB:DAC:COMMUTE"));
    PVAStructure table = finish(open("DAC:RING:TABLE").read(""));
    assertThat(table.<PVADoubleArray>locate("value.rms").get())
        .isEqualTo(caj.getDoubles("MBFB:DAC:RING:RMS"));
    assertThat(table.<PVAIntArray>locate("value.bunch").get())
        .isEqualTo(IntStream.range(0, 480).toArray());
  }

  @Test
  void eachTablesLabelsNameItsColumnsInOrder() throws Exception {
    for (String name : List.of("ADC:RING:TABLE", "BEAM:TABLE", "GD:TABLE", "SWEEP:TABLE")) {
      PVAStructure table = finish(open(name).read(""));
      assertThat(table.<PVAStructure>get("value").get())
          .extracting(PVAData::getName)
          .usingElementComparator(String.CASE_INSENSITIVE_ORDER)
          .isEqualTo(
              Stream.of(table.<PVAStringArray>get("labels").get())
                  .map(label -> label.replace(" ", ""))
                  .toList());
    }
  }

  @ParameterizedTest
  @CsvSource({
    "ADC:RING:IMAGE, dimension",
    "DAC:RING:IMAGE, dimension",
    "ADC:RING:TABLE, value.rms",
    "DAC:RING:TABLE, value.rms",
    "BEAM:TABLE, value.amplitude",
    "GD:TABLE, value.growth",
    "SWEEP:TABLE, value.growth"
  })
  void aGroupOfResultsCanBeReadAndMonitoredButNotPut(String name, String field) throws Exception {
    try (PVAChannel group = open(name)) {
      PVAStructure read = finish(group.read(""));
      assertThat(next(monitor(group)).formatType()).isEqualTo(read.formatType());
      assertThatThrownBy(() -> finish(group.write(true, field, read.locate(field))))
          .hasMessageContaining("no field that can be written");
    }
  }

  /** This group has so many fields that its bit sets fill whole words. */
  @Test
  void theFilterGroupWritesToTheBoardAndReadsBack() throws Exception {
    PVAChannel filter = open("ADC:FILTER");
    BlockingQueue<PVAStructure> updates = monitor(filter);
    PVAStructure first = next(updates);
    assertThat(
            IntStream.of(first.<PVAIntArray>locate("taps.value").get()).asDoubleStream().toArray())
        .isEqualTo(caj.getDoubles("MBFB:ADC:FIR_RBV"));
    for (String gain : List.of("IIR", "FIR", "BUNCH")) {
      String field = gain.toLowerCase(Locale.ROOT) + "Gain.value";
      int value = first.<PVAInt>locate(field).get() == 5 ? 4 : 5;
      finish(filter.write(true, field, value));
      assertThat(caj.getDouble("MBFB:ADC:" + gain + "_GAIN_RBV")).isEqualTo(value);
      assertThat(finish(filter.read("")).<PVAInt>locate(field).get()).isEqualTo(value);
      await().until(() -> next(updates).<PVAInt>locate(field).get() == value);
    }
  }

  /** Each protocol has its own byte order, and a large array's second reader shares a file. */
  @Test
  void everyReaderOfALargeArrayGetsTheSameSamples() throws Exception {
    assertThat(caj.put("MBFB:ADC:RING:CAPTURE", 1)).isTrue();
    PVAChannel data = open("ADC:RING:DATA");
    for (int reader = 0; reader < 3; reader++) {
      short[] overCa = (short[]) caj.get("MBFB:ADC:RING:DATA", DBRType.SHORT, 0).getValue();
      short[] overPva = finish(data.read("")).<PVAShortArray>get("value").get();
      assertThat(Arrays.mismatch(overPva, overCa)).isEqualTo(-1);
      assertThat(IntStream.range(0, overCa.length).anyMatch(i -> overCa[i] > 0)).isTrue();
    }
  }

  /**
   * Each PV is put its own value, so this runs last. A command's value is 0, which starts nothing.
   * An answer with the IOC's reason for refusing, as for a read-back, is as good as a success.
   */
  @Test
  @Order(Integer.MAX_VALUE)
  void everyPvCanBeReadMonitoredAndPut() throws Exception {
    List<PVAChannel> channels = names().stream().map(client::getChannel).toList();
    assertThat(channels).hasSize((int) caj.getDouble("MBFB:IOC:RECORD_CNT"));
    int accepted = 0;
    for (PVAChannel channel : channels) {
      finish(channel.connect());
      PVAStructure read = finish(channel.read(""));
      assertThat(next(monitor(channel)).formatType()).isEqualTo(read.formatType());
      PVAData value = read.get("value");
      try {
        finish(
            channel.write(
                true,
                "value",
                value instanceof PVAStructure choice ? choice.<PVAInt>get("index").get() : value));
        accepted++;
      } catch (ExecutionException refused) {
        assertThat(refused).as(channel.getName()).hasMessageContaining("ERROR");
      }
      channel.close();
    }
    assertThat(accepted).isGreaterThan(100);
    assertThat(ioc.output()).doesNotContain("Closing the");
  }

  private static List<String> names() throws Exception {
    try (Mbfb list = Mbfb.start(Loopback.allocate(), Map.of(), "pvs", "--sim", "--db=" + site)) {
      return list.awaitSuccess()
          .lines()
          .filter(line -> line.startsWith("MBFB:"))
          .map(line -> line.split("\\s", 2)[0])
          .toList();
    }
  }
}
