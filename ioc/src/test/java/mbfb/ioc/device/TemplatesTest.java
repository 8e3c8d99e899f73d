package mbfb.ioc.device;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.Stream;
import mbfb.driver.BoardType;
import mbfb.ioc.device.Templates.Pv;
import mbfb.sim.BoardFault;
import mbfb.sim.BusFault;
import mbfb.sim.SimSetting;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TemplatesTest {
  private static List<Pv> pvs;

  @BeforeAll
  static void read() throws Exception {
    pvs = Templates.read();
  }

  @Test
  void everySettingAndFaultOfTheSimulatorHasAPv() {
    List<String> outputs = pvs.stream().filter(Pv::isOutput).map(Pv::link).toList();
    Stream.of(SimSetting.values())
        .filter(setting -> !setting.isFixed())
        .forEach(setting -> assertThat(outputs).contains("@SIM " + setting));
    Stream.of(BusFault.values())
        .forEach(fault -> assertThat(outputs).contains("@SIM FAULT:" + fault));
    for (BoardType board : BoardType.values()) {
      Stream.of(BoardFault.values())
          .filter(fault -> fault.appliesTo(board))
          .forEach(fault -> assertThat(outputs).contains("@SIM FAULT:" + board + ":" + fault));
    }
  }

  @Test
  void noNameIsDefinedTwice() {
    assertThat(pvs).extracting(Pv::name).doesNotHaveDuplicates();
  }

  /** A misspelt value would silently count as the default. */
  @ParameterizedTest
  @CsvSource({
    "mbfb:operator, yes|no",
    "mbfb:archive, yes|no",
    "mbfb:alarmLatch, yes|no",
    "mbfb:alarmDelay, \\d+",
    "mbfb:confirmValues, \\d( \\d)*"
  })
  void aScreenTagHasOnlyValuesThatItsReaderKnows(String tag, String values) {
    assertThat(pvs)
        .filteredOn(pv -> !pv.get(tag).isEmpty())
        .isNotEmpty()
        .allSatisfy(pv -> assertThat(pv.get(tag)).as("%s of %s", tag, pv.name()).matches(values));
  }

  @Test
  void everyAlarmHasGuidance() {
    for (Pv pv : pvs) {
      pv.tags()
          .alarm()
          .ifPresent(
              alarm -> assertThat(alarm.guidance()).as("GUIDANCE of " + pv.name()).isNotEmpty());
    }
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
