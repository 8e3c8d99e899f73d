package mbfb.driver;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import mbfb.driver.bus.BusException;
import mbfb.driver.bus.VmeBus;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BoardTest {
  private static final long BASE = 0x0280_0000;
  private static final int[] TAPS = IntStream.rangeClosed(1, 16).map(k -> -k).toArray();

  private final Memory bus = new Memory();
  private final AdcBoard adc = new AdcBoard(bus, new BoardAddress(5, 4, OptionalLong.of(0x400000)));

  /** Plain memory that logs its writes as "offset=word". */
  private static final class Memory implements VmeBus {
    final Map<Integer, Integer> words = new HashMap<>(Map.of(0x20, 0x0ADC0100));
    final List<String> writes = new ArrayList<>();
    IntUnaryOperator stored = word -> word;

    @Override
    public int read(long address) {
      return words.getOrDefault((int) (address - BASE), 0);
    }

    @Override
    public void write(long address, int word) {
      writes.add("%X=%08X".formatted(address - BASE, word));
      words.put((int) (address - BASE), stored.applyAsInt(word));
    }

    @Override
    public void read(long address, int[] into, int offset, int count) {
      IntStream.range(0, count).forEach(i -> into[offset + i] = read(address + 4L * i));
    }

    @Override
    public void write(long address, int[] from, int offset, int count) throws BusException {
      for (int i = 0; i < count; i++) {
        write(address + 4L * i, from[offset + i]);
      }
    }

    @Override
    public void close() {}
  }

  @ParameterizedTest
  @CsvSource({
    "COMMUTE,2,0x010,0x40101011,10=40101021",
    "ACQ_ENABLE,1,0x010,0x80001000,10=00001001",
    "PHASE_RISE,0xFE,0x120,0x80281234,120=80FE1234",
    "PHASE_FALL,0xFF,0x120,0x01281234,120=FF281234",
    "FIR_C03,-2,0x230,0x00000005,230=0000FFFE",
    "FIR_C15,5,0x2F0,-2,2F0=00000005",
    "DELAY,16384,0x140,7,140=00004000"
  })
  void aWriteKeepsOtherBitsButNeverTheResetBit(
      Field field, int value, int offset, long before, String write) throws Exception {
    bus.words.put(offset, (int) before);
    adc.write(field, value);
    assertThat(bus.writes).containsExactly(write);
    assertThat(adc.read(field)).isEqualTo(value);
  }

  @ParameterizedTest
  @CsvSource({
    "FIR_GAIN,28,FIR_GAIN 28 is out of range 0..27",
    "IIR_GAIN,-1,IIR_GAIN -1 is out of range 0..24",
    "FIR_C00,32768,FIR_C00 32768 is out of range -32768..32767",
    "STOP_ADDR,0,STOP_ADDR is not a setting",
    "STARTED,0,the ADC has no field STARTED"
  })
  void aBadRequestWritesNothing(Field field, int value, String reason) {
    assertThatThrownBy(() -> adc.write(field, value))
        .isInstanceOf(RefusedException.class)
        .hasMessage(reason);
    assertThat(bus.writes).isEmpty();
  }

  @Test
  void fractionsAndNaNAreRefused() {
    assertThatThrownBy(() -> Field.FIR_GAIN.check(2.5))
        .hasMessage("FIR_GAIN 2.5 is not a whole number");
    assertThatThrownBy(() -> Field.FIR_GAIN.check(Double.NaN))
        .hasMessage("FIR_GAIN NaN is out of range 0..27");
  }

  @ParameterizedTest
  @CsvSource({
    "0x0DAC0100,swapped slots",
    "0x0001DC0A,change byte_order",
    "0,no ADC firmware in slot 5",
    "-1,no answer from slot 5"
  })
  void aBoardWithTheWrongIdentityGetsNoWrite(int firmware, String diagnosis) {
    bus.words.put(0x20, firmware);
    assertThatThrownBy(() -> adc.write(Field.FIR_GAIN, 1)).hasMessageContaining(diagnosis);
    assertThatThrownBy(adc::reset).hasMessageContaining(diagnosis);
    assertThatThrownBy(() -> adc.writeTaps(TAPS)).hasMessageContaining(diagnosis);
    assertThatThrownBy(() -> adc.writeRam(0, new int[4], 0, 4)).hasMessageContaining(diagnosis);
    assertThatThrownBy(() -> adc.readRam(0, new int[4], 0, 4)).hasMessageContaining(diagnosis);
    assertThat(bus.writes).isEmpty();
  }

  @Test
  void allOnesAreNoAnswerExceptInATap() throws Exception {
    bus.words.put(0x200, -1);
    assertThat(adc.readAll().taps()[0]).isEqualTo(-1);

    bus.words.put(0x10, -1);
    assertThatThrownBy(adc::readAll).hasMessageContaining("reads all ones");
    assertThatThrownBy(() -> adc.write(Field.COMMUTE, 0)).hasMessageContaining("reads all ones");
    assertThat(bus.writes).isEmpty();
  }

  @Test
  void aWrongReadBackIsUndone() {
    bus.words.put(0x1C0, 2);
    bus.stored = word -> word == 2 ? 2 : word | 0x10;
    assertThatThrownBy(() -> adc.write(Field.FIR_GAIN, 5))
        .hasMessage("FIR_GAIN read back 21 after writing 5");
    assertThat(bus.words).containsEntry(0x1C0, 2);
  }

  @Test
  void resetWritesTheTopBitOfControl() throws Exception {
    bus.words.put(0x10, 0x00100011);
    adc.reset();
    assertThat(bus.writes).containsExactly("10=80000000");
  }

  @Test
  void aFilterIsCheckedWholeBeforeItsFirstTapIsWritten() {
    int[] lastTooLarge = TAPS.clone();
    lastTooLarge[15] = 40_000;
    assertThatThrownBy(() -> adc.writeTaps(lastTooLarge)).hasMessageStartingWith("FIR_C15 40000");
    assertThatThrownBy(() -> adc.writeTaps(new int[3])).hasMessage("FIR needs 16 taps, not 3");
    assertThat(bus.writes).isEmpty();
  }

  @Test
  void ramAddressesCountWordsFromTheConfiguredOffset() throws Exception {
    adc.writeRam(2, new int[] {1, 2, 3, 4}, 2, 2);
    assertThat(bus.writes).containsExactly("400008=00000003", "40000C=00000004");

    AdcBoard noRam = new AdcBoard(bus, new BoardAddress(5, 4, OptionalLong.empty()));
    assertThatThrownBy(() -> noRam.readRam(0, new int[1], 0, 1))
        .hasMessage("no ram_offset is configured for the ADC");
  }
}
