package mbfb.ioc.displays;

import static mbfb.ioc.displays.Widgets.colour;
import static mbfb.ioc.displays.Widgets.font;
import static mbfb.ioc.displays.Widgets.label;
import static mbfb.ioc.displays.Widgets.placed;

/** A {@code .bob} file: a header with links to the other screens, above a grid of 12 columns. */
final class Screen {
  private static final int COLUMN = 106;
  private static final int GAP = 8;
  private static final int HEADER = 48;
  private static final int WIDTH = 12 * COLUMN + GAP;
  private static final int HEIGHT = HEADER + 720;

  private final Xml display;
  private final Controls controls;

  /** The screen uses {@code prefix} unless the display that opens it sets the macro {@code P}. */
  Screen(Tab tab, String prefix, Controls controls) {
    this.controls = controls;
    display =
        new Xml("display")
            .attribute("version", "2.0.0")
            .with("name", "$(P) " + tab.title())
            .add(new Xml("macros").with("P", "$(P=" + prefix + ")"))
            .with("width", WIDTH)
            .with("height", HEIGHT)
            .with("background_color", colour(0xE9ECF1));
    Xml heading = label("$(P)").with("font", font("BOLD", 18));
    display.add(placed(heading, GAP, GAP, 2 * COLUMN - GAP, 32));
    int x = GAP + 2 * COLUMN;
    for (Tab other : Tab.values()) {
      Xml link =
          other == tab ? Widgets.caption(other.title()) : Widgets.link(other.title(), other.file());
      int width = 14 + 8 * other.title().length();
      display.add(placed(link, x, GAP, width, 32));
      x += width + 4;
    }
    display.add(placed(Widgets.headline("FB:STATE"), GAP + 10 * COLUMN, GAP, 2 * COLUMN - GAP, 32));
  }

  Controls controls() {
    return controls;
  }

  /** A panel over some columns, from {@code top} to {@code bottom} of the 720 pixels of height. */
  Panel panel(String title, int column, int columns, int top, int bottom) {
    int width = columns * COLUMN - GAP;
    int height = bottom - top - GAP;
    Xml group = placed(Widgets.group(title), GAP + column * COLUMN, HEADER + top, width, height);
    display.add(group);
    return new Panel(group, controls, width, height);
  }

  Xml xml() {
    return display;
  }
}
