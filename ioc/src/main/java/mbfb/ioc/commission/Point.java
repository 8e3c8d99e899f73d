package mbfb.ioc.commission;

import static mbfb.driver.BoardType.ADC;

import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import mbfb.driver.BoardType;
import mbfb.driver.Field;
import mbfb.driver.Firmware;
import mbfb.driver.SampleFormat;
import mbfb.driver.bus.Bridge;
import mbfb.driver.bus.CaenBridge;
import mbfb.driver.bus.VmeUserBridge;
import mbfb.driver.crate.CrateSetup;
import org.jspecify.annotations.Nullable;

/** A question about a crate that the manual leaves open, or a part of its set-up that can fail. */
public enum Point {
  CLOCK("clock"),
  RESET("reset"),
  RESET_DEFAULTS("defaults after a reset"),
  RESET_TAPS("firmware", "reset_taps"),
  START("start by the timer"),
  LINK("FPDP link"),
  READ_BACK("read-back"),
  ADC_RAM_OFFSET("adc", "ram_offset"),
  DAC_RAM_OFFSET("dac", "ram_offset"),
  DAC_CODING("dac", "coding"),
  DAC_SAMPLE_ORDER("dac", "sample_order"),
  FILTER("filter"),
  ADC_RAM("firmware", "adc_ram"),
  TAP_ORDER("firmware", "tap_order"),
  FIR_SHIFT("firmware", "fir_shift"),
  IIR_SHIFT("firmware", "iir_shift"),
  ADC_CODING("adc", "coding"),
  ADC_SAMPLE_ORDER("adc", "sample_order"),
  ADC_PLAYBACK("firmware", "adc_playback"),
  FREEZE("freezing"),
  ADC_RECORD_ONLY("ADC commute 3"),
  RECORD_ONLY_KEEPS_DELAY("firmware", "record_only_keeps_delay"),
  PLAYBACK_KEEPS_DELAY("firmware", "playback_keeps_delay"),
  FIFO_FLAG("FIFO flag"),
  READ_WHILE_RECORDING("firmware", "read_while_recording"),
  BUS_SPEED("bus speed"),
  BLOCK_TRANSFER("bus", "transfer"),
  DAC_OUTPUT("DAC output"),
  BUNCH_ZERO("bunch 0");

  private final String table;
  private final String key;

  /** Declares a point that needs no key, because the driver works alike under every reading. */
  Point(String title) {
    this("", title);
  }

  Point(String table, String key) {
    this.table = table;
    this.key = key;
  }

  /** Whether the configuration has a key for this point. */
  boolean hasKey() {
    return !table.isEmpty();
  }

  String table() {
    return table;
  }

  String key() {
    return key;
  }

  public String title() {
    return hasKey() ? table + "." + key : key;
  }

  static Point ramOffset(BoardType board) {
    return board == ADC ? ADC_RAM_OFFSET : DAC_RAM_OFFSET;
  }

  /** Returns this point's value in a crate's set-up, as the configuration file writes it. */
  public Optional<String> valueIn(CrateSetup crate) {
    Firmware firmware = crate.firmware();
    return Optional.ofNullable(
        switch (this) {
          case RESET_TAPS -> taps(firmware.resetTaps());
          case ADC_RAM_OFFSET -> offset(crate.adc().address().ramOffset());
          case DAC_RAM_OFFSET -> offset(crate.dac().address().ramOffset());
          case ADC_CODING -> coding(crate.adc().format());
          case DAC_CODING -> coding(crate.dac().format());
          case ADC_SAMPLE_ORDER -> sampleOrder(crate.adc().format());
          case DAC_SAMPLE_ORDER -> sampleOrder(crate.dac().format());
          case ADC_RAM -> adcRam(firmware.adcRamAfterIir());
          case TAP_ORDER -> tapOrder(firmware.oldestTapFirst());
          case FIR_SHIFT -> String.valueOf(firmware.firShift());
          case IIR_SHIFT -> String.valueOf(firmware.iirShift());
          case ADC_PLAYBACK -> adcPlayback(firmware.adcPlaybackBeforeFir());
          case RECORD_ONLY_KEEPS_DELAY -> String.valueOf(firmware.recordOnlyKeepsDelay());
          case PLAYBACK_KEEPS_DELAY -> String.valueOf(firmware.playbackKeepsDelay());
          case READ_WHILE_RECORDING -> String.valueOf(firmware.readWhileRecording());
          case BLOCK_TRANSFER -> transfer(crate.bridge());
          default -> null;
        });
  }

  /** Returns the value that works under every reading, if this point has one. */
  Optional<String> safeValue() {
    return switch (this) {
      case RECORD_ONLY_KEEPS_DELAY, PLAYBACK_KEEPS_DELAY, READ_WHILE_RECORDING ->
          Optional.of("false");
      default -> Optional.empty();
    };
  }

  static String taps(List<Integer> taps) {
    return (taps.isEmpty() ? Collections.nCopies(Field.TAPS.size(), 0) : taps).toString();
  }

  static String offset(long offset) {
    return "0x%X".formatted(offset);
  }

  static String coding(SampleFormat format) {
    return format.offsetBinary() ? "\"offset_binary\"" : "\"twos_complement\"";
  }

  static String sampleOrder(SampleFormat format) {
    return format.lowByteFirst() ? "\"low_byte_first\"" : "\"high_byte_first\"";
  }

  static String adcRam(boolean afterIir) {
    return afterIir ? "\"after_iir\"" : "\"raw\"";
  }

  static String tapOrder(boolean oldestFirst) {
    return oldestFirst ? "\"oldest_first\"" : "\"newest_first\"";
  }

  static String adcPlayback(boolean beforeFir) {
    return beforeFir ? "\"before_fir\"" : "\"after_fir\"";
  }

  static String transfer(boolean blocks) {
    return blocks ? "\"blt\"" : "\"single\"";
  }

  private static @Nullable String offset(OptionalLong offset) {
    return offset.isPresent() ? offset(offset.getAsLong()) : null;
  }

  private static @Nullable String transfer(Bridge bridge) {
    if (bridge instanceof CaenBridge caen) {
      return transfer(caen.cycles().blockTransfer());
    }
    return bridge instanceof VmeUserBridge vme ? transfer(vme.cycles().blockTransfer()) : null;
  }
}
