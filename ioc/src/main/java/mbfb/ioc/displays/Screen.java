package mbfb.ioc.displays;

import static mbfb.ioc.displays.Widgets.colour;
import static mbfb.ioc.displays.Widgets.font;
import static mbfb.ioc.displays.Widgets.label;
import static mbfb.ioc.displays.Widgets.placed;

import java.util.List;
import java.util.Locale;

/** A {@code .bob} file: a header that leads to the other screens, over a grid of 12 columns. */
final class Screen {
  static final List<String> TITLES =
      List.of("Overview", "Boards", "Filter", "Beam", "Measurements");

  private static final int COLUMN = 106;
  private static final int GAP = 8;
  private static final int HEADER = 48;
  private static final int WIDTH = 12 * COLUMN + GAP;
  private static final int HEIGHT = HEADER + 720;

  private final Xml display;

  /** A caller's macro {@code P} takes the place of {@code prefix}. */
  Screen(String title, String prefix) {
    display =
        new Xml("display")
            .attribute("version", "2.0.0")
            .with("name", "$(P) " + title)
            .add(new Xml("macros").with("P", "$(P=" + prefix + ")"))
            .with("width", WIDTH)
            .with("height", HEIGHT)
            .with("background_color", colour(0xE9ECF1));
    display.add(placed(label("$(P) " + title).with("font", font("BOLD", 20)), GAP, GAP, 404, 32));
    for (int i = 0; i < TITLES.size(); i++) {
      String other = TITLES.get(i);
      Xml tab = other.equals(title) ? Widgets.caption(other) : Widgets.link(other, fileOf(other));
      display.add(placed(tab, GAP + 4 * COLUMN + i * 126, GAP, 122, 32));
    }
    display.add(placed(Widgets.headline("FB:STATE"), GAP + 10 * COLUMN, GAP, 2 * COLUMN - GAP, 32));
  }

  static String fileOf(String title) {
    return title.toLowerCase(Locale.ROOT) + ".bob";
  }

  /** A panel over some columns, from {@code top} to {@code bottom} of the 720 pixels of height. */
  Panel panel(String title, int column, int columns, int top, int bottom) {
    int width = columns * COLUMN - GAP;
    int height = bottom - top - GAP;
    Xml group = placed(Widgets.group(title), GAP + column * COLUMN, HEADER + top, width, height);
    display.add(group);
    return new Panel(group, width, height);
  }

  Xml xml() {
    return display;
  }
}
