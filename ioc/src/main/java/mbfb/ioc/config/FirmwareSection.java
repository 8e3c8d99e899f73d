package mbfb.ioc.config;

import mbfb.driver.Field;
import mbfb.driver.Firmware;

/** Reads the table {@code [firmware]}. A key that is left out has the default reading. */
final class FirmwareSection {
  private FirmwareSection() {}

  static Firmware read(Section section) {
    Firmware firmware =
        new Firmware(
            section.flag("commissioned"),
            section.flag("read_while_recording", true),
            section.flag("record_only_keeps_delay", true),
            section.flag("playback_keeps_delay", true),
            section.isSecond("adc_ram", "raw", "after_iir"),
            section.isSecond("adc_playback", "after_fir", "before_fir"),
            section.isSecond("tap_order", "newest_first", "oldest_first"),
            shift(section, "iir_shift", Firmware.DEFAULT.iirShift()),
            shift(section, "fir_shift", Firmware.DEFAULT.firShift()),
            section.numbers("reset_taps", Field.TAPS.size(), Short.MIN_VALUE, Short.MAX_VALUE));
    section.finish();
    return firmware;
  }

  private static int shift(Section section, String key, int usual) {
    return (int)
        section
            .number(key, usual - Firmware.SHIFT_RANGE, usual + Firmware.SHIFT_RANGE)
            .orElse(usual);
  }
}
