package mbfb.ioc.commission;

import java.util.List;
import java.util.Optional;
import mbfb.ioc.config.ConfigEditor;

/** Puts the findings into a configuration, each with its evidence as a comment. */
public final class CommissionedConfig {
  private CommissionedConfig() {}

  public static void fill(ConfigEditor config, Report report) {
    config.addRemark(
        "'mbfb commission' wrote this file. A point is confirmed if the crate behaves as the"
            + " configuration given to that command said, and different if it does not.");
    boolean commissioned = report.isSettled(Point.READ_WHILE_RECORDING);
    config.set(
        "firmware",
        "commissioned",
        Optional.of(String.valueOf(commissioned)),
        "read_while_recording was %sfound on this crate.".formatted(commissioned ? "" : "not "));
    for (Finding finding : report.findings()) {
      Point point = finding.point();
      if (!point.hasKey() || finding.verdict() == Finding.Verdict.BEYOND_THE_BENCH) {
        config.addRemark(finding.toString());
      } else if (finding.verdict() == Finding.Verdict.NOT_SETTLED) {
        setOpen(config, finding, report);
      } else {
        boolean needless =
            point == Point.RESET_TAPS && finding.value().equals(Optional.of(Point.taps(List.of())));
        config.set(
            point.table(),
            point.key(),
            needless ? Optional.empty() : finding.value(),
            needless
                ? "A reset leaves all taps 0, so there is no reset_taps."
                : finding.explanation());
      }
    }
  }

  private static void setOpen(ConfigEditor config, Finding finding, Report report) {
    Point point = finding.point();
    Optional<String> value = point.valueIn(report.configured());
    String remark = "No value is safe under every reading, so this one is only carried over.";
    if (point.safeValue().isPresent()) {
      value = point.safeValue();
      remark = "This is the safe value, which works under every reading.";
    } else if (point == Point.ADC_RAM_OFFSET || point == Point.DAC_RAM_OFFSET) {
      remark =
          "It is safe to give no ram_offset, since nothing then writes to an unknown address."
              + value.map(offset -> " It was " + offset + ".").orElse("");
      value = Optional.empty();
    }
    config.set(point.table(), point.key(), value, finding.explanation() + " " + remark);
  }
}
