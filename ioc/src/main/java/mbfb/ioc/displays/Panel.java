package mbfb.ioc.displays;

import static mbfb.ioc.displays.Widgets.label;
import static mbfb.ioc.displays.Widgets.placed;
import static mbfb.ioc.displays.Widgets.readout;

import com.google.errorprone.annotations.CanIgnoreReturnValue;

/** A titled group of widgets, which is filled row by row from the top. */
final class Panel {
  private static final int ROW = 24;
  private static final int GAP = 4;
  private static final int MARGIN = 6;

  /** The pixels of a group's width that its borders take. */
  private static final int BORDERS = 4;

  /** The pixels of a group's height that its title bar takes. */
  private static final int TITLE = 28;

  private final Xml group;
  private final Controls controls;
  private final int width;
  private final int bottom;
  private int y = MARGIN;

  Panel(Xml group, Controls controls, int width, int height) {
    this.controls = controls;
    this.group = group;
    this.width = width - BORDERS - 2 * MARGIN;
    this.bottom = height - TITLE - MARGIN;
  }

  /** Widgets of equal width, side by side. */
  @CanIgnoreReturnValue
  Panel row(Xml... widgets) {
    return row(ROW, widgets);
  }

  @CanIgnoreReturnValue
  Panel row(int height, Xml... widgets) {
    int pitch = (width + GAP) / widgets.length;
    for (int i = 0; i < widgets.length; i++) {
      group.add(placed(widgets[i], MARGIN + i * pitch, y, pitch - GAP, height));
    }
    y += height + GAP;
    return this;
  }

  @CanIgnoreReturnValue
  Panel value(String label, String name) {
    return row(label(label), readout(name));
  }

  /** A text field for a setting, beside its read-back. */
  @CanIgnoreReturnValue
  Panel setting(String label, String name) {
    return setting(label, controls.entry(name), name);
  }

  private Panel setting(String label, Xml setpoint, String name) {
    return row(label(label), setpoint, readout(name + "_RBV"));
  }

  /** A menu for a setting, beside its read-back. */
  @CanIgnoreReturnValue
  Panel choice(String label, String name) {
    return setting(label, controls.menu(name), name);
  }

  @CanIgnoreReturnValue
  Panel message(String name, int lines) {
    return row(lines * 18 + 4, Widgets.message(name));
  }

  /** Widgets that take all the room that is left. */
  void fill(Xml... widgets) {
    row(bottom - y, widgets);
  }
}
