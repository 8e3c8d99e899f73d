package mbfb.ioc.displays;

import static mbfb.ioc.displays.Widgets.font;
import static mbfb.ioc.displays.Widgets.onPv;

import java.util.List;
import java.util.Map;

/**
 * Makes the widgets that write a PV. A button or a menu asks first if the record's tags say so. PV
 * names are given without the prefix. Making a button or a menu for a record that does not exist
 * throws {@link IllegalArgumentException}.
 */
final class Controls {
  private final Map<String, ScreenTags> records;

  Controls(Map<String, ScreenTags> records) {
    this.records = records;
  }

  /** A text field. It never asks first, because Phoebus's text fields cannot. */
  Xml entry(String name) {
    return onPv("textentry", name).with("show_units", false);
  }

  /** Phoebus cannot ask for some choices only, so a menu with a warning asks for all of them. */
  Xml menu(String name) {
    return withWarning(onPv("combo", name).with("font", font("REGULAR", 12)), tagsOf(name));
  }

  Xml button(String text, String name, int value) {
    Xml action =
        new Xml("action")
            .attribute("type", "write_pv")
            .with("pv_name", "$(pv_name)")
            .with("value", value)
            .with("description", text);
    Xml button = onPv("action_button", name).with("text", text).with("actions", action);
    ScreenTags tags = tagsOf(name);
    List<String> values = tags.warningValues();
    return values.isEmpty() || values.contains(Integer.toString(value))
        ? withWarning(button, tags)
        : button;
  }

  /** A button that puts 1. */
  Xml command(String text, String name) {
    return button(text, name, 1);
  }

  private static Xml withWarning(Xml widget, ScreenTags tags) {
    if (tags.warning().isEmpty()) {
      return widget;
    }
    widget.with("show_confirm_dialog", true).with("confirm_message", tags.warning() + " Go ahead?");
    String condition = tags.warningCondition();
    return condition.isEmpty()
        ? widget
        : Widgets.offWhile(widget, "show_confirm_dialog", "pv0 == 0", condition);
  }

  private ScreenTags tagsOf(String name) {
    ScreenTags tags = records.get(name);
    if (tags == null) {
      throw new IllegalArgumentException("a screen writes to " + name + ", which no template has");
    }
    return tags;
  }
}
