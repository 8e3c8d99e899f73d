package mbfb.driver;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Holds the declarations against the numbers in the boards' manual. */
class RegisterMapTest {
  private static final String HINT =
      "the fields; a new one needs its line in this test, with the firmware manual's numbers";

  /** Name, offset, mask, range, and whether it is a setting. */
  private static List<String> describe(BoardType board) {
    return Field.of(board).stream()
        .map(
            field ->
                "%s %03X %08X %d..%d %s"
                    .formatted(
                        field,
                        field.register().offset(),
                        field.mask(),
                        field.min(),
                        field.max(),
                        field.isSetting() ? "rw" : "-"))
        .toList();
  }

  private static final List<String> BOTH =
      List.of(
          "DVALID 000 00200000 0..1 -",
          "CLOCK_LOCK 000 00000001 0..1 -",
          "RESET 010 80000000 0..1 -",
          "RUN_MODE 010 00300000 0..3 rw",
          "FPDP_RESET 010 00001000 0..1 rw",
          "COMMUTE 010 00000030 0..3 rw",
          "ACQ_ENABLE 010 00000001 0..1 rw",
          "IDENTITY 020 0FFF0000 0..4095 -",
          "FIRMWARE 020 0000FFFF 0..65535 -",
          "STOP_ADDR 040 000FFFFF 0..1048575 -",
          "LAST_ADDR 110 000FFFFF 0..1048559 rw");

  @Test
  void adcMatchesSectionTwo() {
    List<String> manual = new ArrayList<>(BOTH);
    manual.addAll(
        List.of(
            "PHASE_FALL 120 FF000000 0..255 rw",
            "PHASE_RISE 120 00FF0000 0..255 rw",
            "DELAY_TRIGGER 130 00000001 0..1 rw",
            "DELAY 140 00007FFF 0..16384 rw",
            "IIR_GAIN 1A0 0000001F 0..24 rw",
            "FIR_GAIN 1C0 0000001F 0..27 rw",
            "BUNCH_GAIN 1D0 0000001F 0..27 rw",
            "BUNCH_SELECT 1E0 000001FF 0..479 rw"));
    for (int tap = 0; tap < 16; tap++) {
      manual.add("FIR_C%02d 2%X0 0000FFFF -32768..32767 rw".formatted(tap, tap));
    }
    assertThat(describe(BoardType.ADC)).as(HINT).containsExactlyElementsOf(manual);
    assertThat(Field.TAPS).hasSize(16).startsWith(Field.FIR_C00).isSorted();
    assertThat(BoardType.identify(0x0ADC1234)).contains(BoardType.ADC);
  }

  @Test
  void dacMatchesSectionThree() {
    List<String> manual = new ArrayList<>(BOTH);
    manual.addAll(
        List.of(
            "FIFO_OVERFLOW 000 08000000 0..1 -",
            "FIFO_FULL 000 04000000 0..1 -",
            "FIFO_HALF 000 02000000 0..1 -",
            "FIFO_EMPTY 000 01000000 0..1 -",
            "STARTED 000 00010000 0..1 -"));
    assertThat(describe(BoardType.DAC)).as(HINT).containsExactlyInAnyOrderElementsOf(manual);
    assertThat(Register.of(BoardType.DAC))
        .extracting(Register::offset)
        .containsExactly(0, 0x10, 0x20, 0x40, 0x110);
    assertThat(BoardType.identify(0xFDAC0001)).contains(BoardType.DAC);
  }

  @ParameterizedTest
  @CsvSource({"0x00,true,true", "0x10,true,false", "0x20,false,false", "0x30,false,true"})
  void commuteRoutesAsTheTablesSay(int control, boolean passes, boolean records) {
    assertThat(Commute.in(control).passes()).isEqualTo(passes);
    assertThat(Commute.in(control).records()).isEqualTo(records);
    assertThat(Commute.in(control).bits()).isEqualTo(control >> 4);
  }

  @ParameterizedTest
  @EnumSource
  void aWriteKeepsEveryOtherSettingOfItsRegisterAndNoCommand(BoardType board) {
    for (Field field : Field.of(board)) {
      assertThat(field.register().keptBits(board) & field.mask())
          .as(field.name())
          .isEqualTo(field.isSetting() ? field.mask() : 0);
    }
  }

  @Test
  void formulasGiveTheManualsFigures() {
    assertThat(RamLayout.lastAddress(RamLayout.MAX_TURNS)).isEqualTo(0xFFFEF);
    assertThat(RamLayout.BYTES).isEqualTo(4194304);
    assertThat(AdcBoard.delayNanos(0)).isEqualTo(2);
    assertThat(AdcBoard.delayNanos(16384)).isEqualTo(32770);
    assertThat(AdcBoard.phasePicos(128)).isEqualTo(1000.0);
  }

  @ParameterizedTest
  @CsvSource({
    "1,0,0x08000000",
    "21,0,0xa8000000",
    "17,1,0x44000000",
    "13,2,0x1a000000",
    "10,3,0x0a000000",
    "5,4,0x02800000",
    "19,5,0x04c00000",
    "1,6,0x00200000",
    "21,6,0x02a00000"
  })
  void baseAddressesMatchSectionFive(int slot, int sw3, long base) {
    assertThat(new BoardAddress(slot, sw3, OptionalLong.empty()).base()).isEqualTo(base);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "0|4|0x400000|slot 0 is out of range",
        "22|4|0x400000|slot 22 is out of range",
        "5|7|0x400000|sw3 7 is out of range",
        "5|4|0x2FC|past the registers",
        "5|4|0x1002|multiple of 4",
        "5|5|0x400000|SW3 = 5 gives the slot 4 MiB, too small for the 4 MiB RAM at ram_offset 0x400000: set the switch and sw3 to 4 or less",
        "5|4|0x400004|sw3 to 3 or less",
        "5|0|0x7FFFFFFFFFFFFFFC|lower ram_offset"
      })
  void anAddressThatCannotBeIsExplained(int slot, int sw3, long ramOffset, String message) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> new BoardAddress(slot, sw3, OptionalLong.of(ramOffset)))
        .withMessageContaining(message);
  }
}
