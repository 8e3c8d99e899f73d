package mbfb.ioc.config;

import java.util.List;

/**
 * The table {@code [history]}.
 *
 * @param maxBytes the most that the saved measurements may take together
 * @param pvs the other PVs to save with each measurement
 */
public record HistoryConfig(long maxBytes, List<String> pvs) {
  private static final long MEGABYTE = 1_000_000;
  private static final int MAX_PVS = 200;

  public static final HistoryConfig DEFAULT = new HistoryConfig(4000 * MEGABYTE, List.of());

  static HistoryConfig read(Section section) {
    long megabytes =
        section.number("max_megabytes", 10, 100_000_000).orElse(DEFAULT.maxBytes / MEGABYTE);
    List<String> pvs = section.texts("pvs").stream().distinct().toList();
    if (pvs.size() > MAX_PVS) {
      section.problem("pvs", "pvs takes at most " + MAX_PVS + " names");
    }
    // In the file, a slash would make a group, and these two fields hold a PV's alarm.
    pvs.stream()
        .filter(name -> !name.matches("[!-~&&[^/]]{1,120}") || name.matches(".*\\.(SEVR|AMSG)?"))
        .findFirst()
        .ifPresent(
            name ->
                section.problem(
                    "pvs",
                    "pvs must be PV names, with no space or slash, and no SEVR or AMSG field"));
    section.finish();
    return new HistoryConfig(megabytes * MEGABYTE, pvs);
  }
}
