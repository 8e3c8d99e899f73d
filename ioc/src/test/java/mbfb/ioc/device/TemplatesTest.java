package mbfb.ioc.device;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import mbfb.driver.BoardType;
import mbfb.driver.Field;
import mbfb.ioc.device.Templates.Pv;
import mbfb.sim.BoardFault;
import mbfb.sim.BusFault;
import mbfb.sim.SimSetting;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

class TemplatesTest {
  private static List<Pv> pvs;

  @BeforeAll
  static void read() throws Exception {
    pvs = Templates.read();
  }

  private static List<String> links(boolean outputs) {
    return pvs.stream().filter(pv -> pv.isOutput() == outputs).map(Pv::link).toList();
  }

  private static Stream<String> names(String start, String words) {
    return Stream.of(words.split(" ")).map(word -> start + word);
  }

  @Test
  void everyFieldOfTheRegisterMapHasItsPvs() {
    for (BoardType board : BoardType.values()) {
      for (Field field : Field.of(board)) {
        String link = "@" + board + " " + field;
        if (field.isSetting() || field == Field.RESET) {
          assertThat(links(true)).contains(link);
        }
        if (field != Field.RESET) {
          assertThat(links(false)).contains(link);
        }
      }
    }
  }

  @Test
  void everySettingAndFaultOfTheSimulatorHasAPv() {
    List<String> outputs = links(true);
    Stream.of(SimSetting.values())
        .forEach(setting -> assertThat(outputs).contains("@SIM " + setting));
    Stream.of(BusFault.values())
        .forEach(fault -> assertThat(outputs).contains("@SIM FAULT:" + fault));
    for (BoardType board : BoardType.values()) {
      Stream.of(BoardFault.values())
          .filter(fault -> fault.appliesTo(board))
          .forEach(fault -> assertThat(outputs).contains("@SIM FAULT:" + board + ":" + fault));
    }
  }

  /** Scripts and displays depend on these. */
  @Test
  void thePromisedNamesExist() {
    Stream<String> settings =
        Stream.of(
                names(
                    "ADC:",
                    "RUN_MODE FPDP_RESET COMMUTE ACQ_ENABLE LAST_ADDR TURNS RING:BUNCH RING:PERIOD"),
                names(
                    "DAC:",
                    "RUN_MODE FPDP_RESET COMMUTE ACQ_ENABLE LAST_ADDR TURNS RING:BUNCH RING:PERIOD"),
                names(
                    "ADC:",
                    "PHASE_RISE PHASE_FALL DELAY DELAY_TRIGGER IIR_GAIN FIR_GAIN BUNCH_GAIN BUNCH_SELECT FIR"),
                IntStream.range(0, 16).mapToObj(tap -> "ADC:FIR:C%02d".formatted(tap)),
                names("FIR:", "FREQ PHASE TAPS"),
                names("FB:", "LOOP"),
                names("SIM:", "SOURCE MODE GROWTH FS DELAY AMPLITUDE SPEED"))
            .flatMap(group -> group.flatMap(name -> Stream.of(name, name + "_RBV")));
    String ofBoth =
        "ONLINE STATUS CONTROL FIRMWARE CLOCK_LOCK DVALID STOP_ADDR LED_X LED_Z ERROR RESET RING:CAPTURE"
            + " RING:DATA RING:RAW RING:TURNS RING:HISTORY RING:MEAN RING:RMS RING:LOAD";
    List<String> promised =
        Stream.of(
                settings,
                names("ADC:", ofBoth),
                names("DAC:", ofBoth),
                names("DAC:", "FIFO_OVERFLOW FIFO_FULL FIFO_HALF FIFO_EMPTY STARTED"),
                names("ADC:", "DELAY_NS PHASE_RISE_PS PHASE_FALL_PS"),
                names("FB:", "START STOP STATE MESSAGE"),
                names("FIR:", "PREVIEW APPLY RESPONSE:FREQ RESPONSE:MAG RESPONSE:PHASE"),
                names("BEAM:", "FS SPECTRUM SPECTRUM:FREQ MODES TOP_MODE RMS"),
                names("GD:", "START MODE GROWTH DAMPING"),
                Stream.of("TUNEUP:START", "SELFTEST:START"))
            .flatMap(group -> group)
            .toList();
    assertThat(pvs).extracting(Pv::name).containsAll(promised).doesNotHaveDuplicates();
  }

  @Test
  void everyRecordIsDescribedAndEveryNumericSettingHasLimits() {
    assertThat(pvs).allSatisfy(pv -> assertThat(pv.get("DESC")).as(pv.name()).isNotEmpty());
    assertThat(pvs)
        .filteredOn(pv -> pv.type().matches("ao|longout"))
        .isNotEmpty()
        .allSatisfy(
            pv ->
                assertThat(Double.parseDouble(pv.get("DRVH")))
                    .isGreaterThan(Double.parseDouble(pv.get("DRVL"))));
  }
}
