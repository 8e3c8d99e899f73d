package mbfb.ioc.displays;

import java.util.Locale;

/** The Phoebus screens, in the order of their tabs. */
enum Tab {
  OVERVIEW,
  BOARDS,
  FILTER,
  BEAM,
  KICKS,
  MEASUREMENTS,
  MODES,
  SWEEP,
  SCANS,
  NOISE,
  FILL,
  HOUSEKEEPING;

  String title() {
    return name().charAt(0) + name().substring(1).toLowerCase(Locale.ROOT);
  }

  String file() {
    return name().toLowerCase(Locale.ROOT) + ".bob";
  }
}
