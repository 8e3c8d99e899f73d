package mbfb.ioc.displays;

/**
 * Makes widgets of Phoebus's Display Builder, which a {@link Panel} then positions. PV names are
 * given without the prefix. Phoebus stores a choice, such as an alignment or a format, as its
 * index.
 */
final class Widgets {
  private static final int CENTRE = 1;
  private static final int HEXADECIMAL = 4;
  private static final int STRING = 6;
  private static final int TITLE_BAR = 1;

  private Widgets() {}

  static String pv(String name) {
    return "$(P)" + name;
  }

  /**
   * Phoebus converts a widget whose version is older than its own, so each type states the current
   * one.
   */
  static Xml widget(String type, String name) {
    String version =
        switch (type) {
          case "group", "textentry", "action_button" -> "3.0.0";
          case "stripchart" -> "2.1.0";
          case "xyplot" -> "3.0.0";
          default -> "2.0.0";
        };
    return new Xml("widget")
        .attribute("type", type)
        .attribute("version", version)
        .with("name", name);
  }

  static Xml onPv(String type, String name) {
    return widget(type, name).with("pv_name", pv(name));
  }

  static Xml colour(int rgb) {
    return new Xml("color")
        .attribute("red", rgb >> 16)
        .attribute("green", (rgb >> 8) & 0xFF)
        .attribute("blue", rgb & 0xFF);
  }

  static Xml font(String style, int size) {
    return new Xml("font")
        .attribute("family", "Liberation Sans")
        .attribute("style", style)
        .attribute("size", size);
  }

  static Xml group(String title) {
    return widget("group", title)
        .with("style", TITLE_BAR)
        .with("font", font("BOLD", 14))
        .with("line_color", colour(0xD5DBE4))
        .with("foreground_color", colour(0x17202C))
        .with("background_color", colour(0xFFFFFF));
  }

  static Xml label(String text) {
    return widget("label", text).with("text", text).with("vertical_alignment", CENTRE);
  }

  static Xml caption(String text) {
    return label(text).with("font", font("BOLD", 14)).with("horizontal_alignment", CENTRE);
  }

  static Xml readout(String name) {
    return onPv("textupdate", name).with("vertical_alignment", CENTRE).with("wrap_words", false);
  }

  static Xml headline(String name) {
    return readout(name).with("font", font("BOLD", 18)).with("horizontal_alignment", CENTRE);
  }

  /** A readout of the beam's motion. It is hidden while {@code BEAM:SUMMARY} says "quiet". */
  static Xml motion(String name) {
    return offWhile(readout(name), "visible", "pvStr0 == \"quiet\"", "BEAM:SUMMARY");
  }

  /** Adds a rule that turns a property off while an expression on a PV holds. */
  static Xml offWhile(Xml widget, String property, String expression, String name) {
    return widget.with(
        "rules",
        new Xml("rule")
            .attribute("name", property)
            .attribute("prop_id", property)
            .attribute("out_exp", false)
            .add(new Xml("exp").attribute("bool_exp", expression).with("value", false))
            .with("pv_name", pv(name)));
  }

  /** A text field for a long text. See {@link #message}. */
  static Xml textEntry(String name) {
    return onPv("textentry", name + ".VAL$").with("format", STRING).with("show_units", false);
  }

  static Xml hexadecimal(String name) {
    return readout(name).with("format", HEXADECIMAL).with("precision", 8);
  }

  /**
   * A long text. It is read as an array of characters, because a Channel Access string holds only
   * 39.
   */
  static Xml message(String name) {
    return onPv("textupdate", name + ".VAL$").with("format", STRING).with("show_units", false);
  }

  /** An array of strings, wrapped over several lines. */
  static Xml list(String name) {
    return onPv("textupdate", name);
  }

  static Xml progress(String name) {
    return onPv("progressbar", name).with("fill_color", colour(Plots.BLUE));
  }

  /** A front-panel LED, which also names its colour. */
  static Xml led(String name) {
    String[] labels = {"Off", "Green", "Red", "Yellow"};
    int[] colours = {0xD0D0D0, 0x4ADE80, 0xFF6B6B, 0xFACC15};
    Xml states = new Xml("states");
    for (int i = 0; i < labels.length; i++) {
      states.add(
          new Xml("state")
              .with("value", i)
              .with("label", labels[i])
              .with("color", colour(colours[i])));
    }
    return onPv("multi_state_led", name).with("square", true).add(states);
  }

  static Xml link(String text, String file) {
    Xml action =
        new Xml("action")
            .attribute("type", "open_display")
            .with("file", file)
            .with("target", "replace")
            .with("description", text);
    return widget("action_button", text).with("text", text).with("actions", action);
  }

  static Xml placed(Xml widget, int x, int y, int width, int height) {
    return widget.with("x", x).with("y", y).with("width", width).with("height", height);
  }
}
