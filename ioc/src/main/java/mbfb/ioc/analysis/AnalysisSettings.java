package mbfb.ioc.analysis;

import java.util.Set;

/**
 * What an analysis has to be told about the machine.
 *
 * @param fsMin the lower end, in Hz, of the band in which fs and the modes are looked for
 * @param fsMax the upper end of that band
 * @param excludedBunches the bunches that the analysis leaves out
 */
public record AnalysisSettings(
    double revolutionHz, double fsMin, double fsMax, Set<Integer> excludedBunches) {
  public static final double DEFAULT_FS_MIN = 1000;
  public static final double DEFAULT_FS_MAX = 16_000;

  public AnalysisSettings {
    excludedBunches = Set.copyOf(excludedBunches);
  }

  /** Makes the settings for the default band and all bunches. */
  public AnalysisSettings(double revolutionHz) {
    this(revolutionHz, DEFAULT_FS_MIN, DEFAULT_FS_MAX, Set.of());
  }
}
