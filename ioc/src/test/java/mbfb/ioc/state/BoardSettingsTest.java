package mbfb.ioc.state;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BoardSettingsTest {
  @ParameterizedTest
  @CsvSource({
    "@DAC COMMUTE, true",
    "@ DAC  COMMUTE, true",
    "@ADC FIR, true",
    "@DAC RING:LOAD, true",
    "@FB LOOP, true",
    "@FILL BUNCH_SELECT, true",
    "@ADC RING:PERIOD, false",
    "@FIR PHASE, false"
  })
  void noAutosaveTagReplaysALinkThatWritesToABoard(String link, boolean writes) {
    assertThat(BoardSettings.writesToBoard(link)).isEqualTo(writes);
  }
}
