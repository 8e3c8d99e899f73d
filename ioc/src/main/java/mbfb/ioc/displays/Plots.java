package mbfb.ioc.displays;

import static mbfb.ioc.displays.Widgets.colour;
import static mbfb.ioc.displays.Widgets.font;
import static mbfb.ioc.displays.Widgets.pv;
import static mbfb.ioc.displays.Widgets.widget;

import mbfb.driver.Machine;

/** Makes Phoebus's plot widgets, which a {@link Panel} then positions. */
final class Plots {
  static final int BLUE = 0x1668C7;
  private static final int[] COLOURS = {BLUE, 0xD1620A, 0x0E8F7E};
  private static final int MAP_TURNS = 400;
  private static final int NO_LINE = 0;
  private static final int LINE = 1;
  private static final int STEPS = 2;
  private static final int BARS = 5;
  private static final int NO_POINTS = 0;
  private static final int CIRCLES = 2;

  /** A curve, whose style is a pair of Phoebus's trace and point types. */
  record Trace(String label, String name, int traceType, int pointType) {}

  /** An axis, which scales itself if its limits are equal. The title names the unit. */
  record Axis(String title, double lowest, double highest, boolean logarithmic) {}

  static final Axis BUNCH = axis("Bunch", 0, Machine.BUNCHES);
  static final Axis MODE = axis("Coupled-bunch mode", 0, Machine.BUNCHES);
  static final Axis TIME = axis("Time from closing the loop (ms)");

  private Plots() {}

  static Axis axis(String title) {
    return axis(title, 0, 0);
  }

  static Axis axis(String title, double lowest, double highest) {
    return new Axis(title, lowest, highest, false);
  }

  static Trace line(String label, String name) {
    return new Trace(label, name, LINE, NO_POINTS);
  }

  static Trace bars(String label, String name) {
    return new Trace(label, name, BARS, NO_POINTS);
  }

  static Trace dots(String label, String name) {
    return new Trace(label, name, NO_LINE, CIRCLES);
  }

  /** Plots arrays against the array PV {@code xName} or, if that is empty, against their index. */
  static Xml xy(String xName, Axis x, Axis y, Trace... traces) {
    Xml all = new Xml("traces");
    for (int i = 0; i < traces.length; i++) {
      all.add(trace(traces[i], i).with("x_pv", xName.isEmpty() ? "" : pv(xName)));
    }
    return widget("xyplot", traces[0].name())
        .with("show_legend", traces.length > 1)
        .add(withFonts(scale("x_axis", x)))
        .with("y_axes", withFonts(scale("y_axis", y)))
        .add(all);
  }

  /** A plot of one trace. Phoebus titles its y axis with the trace's label and the PV's unit. */
  static Xml xy(String xName, Axis x, Trace trace) {
    return xy(xName, x, axis(""), trace);
  }

  static Xml modes() {
    return xy("", MODE, bars("Amplitude", "BEAM:MODES"));
  }

  /** A mode's amplitude with its fits, from the procedure {@code unit}. */
  static Xml envelope(String unit) {
    return envelope(unit, axis("Amplitude (counts)"));
  }

  static Xml envelope(String unit, Axis amplitude) {
    return xy(
        unit + ":TIME",
        TIME,
        amplitude,
        dots("Measured", unit + ":ENVELOPE"),
        line("Fit", unit + ":FIT"));
  }

  /** A strip chart. Its fixed logarithmic scale shows both a quiet and a saturated beam. */
  static Xml trend(String title, String name) {
    return widget("stripchart", name)
        .with("show_toolbar", false)
        .with("show_grid", false)
        .with("start", "10 minutes")
        .with("label_font", font("REGULAR", 12))
        .with("scale_font", font("REGULAR", 12))
        .with("y_axes", scale("y_axis", new Axis("", 0.1, 100, true)))
        .with("traces", trace(new Trace(title, name, STEPS, NO_POINTS), 0));
  }

  /** The newest turns of a capture. The IOC's array filter keeps the other 8 MB off the network. */
  static Xml heatMap(String name) {
    return widget("image", name)
        .with("pv_name", pv(name) + ".[" + (-MAP_TURNS * Machine.BUNCHES) + ":-1]")
        .with("data_width", Machine.BUNCHES)
        .with("data_height", MAP_TURNS)
        .with("unsigned", false)
        .with("autoscale", true)
        .with("interpolation", 0)
        .add(withFonts(limits("x_axis", BUNCH)))
        .add(withFonts(limits("y_axis", axis("Turns before the end", 0, MAP_TURNS))));
  }

  /** The last grow/damp's modes against time. A rule gives the image as many rows as it has. */
  static Xml modeMap() {
    Xml rows =
        new Xml("rule")
            .attribute("name", "rows")
            .attribute("prop_id", "data_height")
            .attribute("out_exp", true)
            .add(new Xml("exp").attribute("bool_exp", "pvInt0 > 0").with("expression", "pvInt0"))
            .with("pv_name", pv("GD:TIME.NORD"));
    return widget("image", "GD:MAP")
        .with("pv_name", pv("GD:MAP"))
        .with("data_width", Machine.BUNCHES)
        .with("data_height", 1)
        .with("autoscale", true)
        .with("interpolation", 0)
        .add(withFonts(limits("x_axis", MODE)))
        .add(withFonts(limits("y_axis", axis("Time before the end (% of the record)", 0, 100))))
        .with("rules", rows);
  }

  /** Marks the frequency that the loaded filter is meant for, on a plot against hertz. */
  static Xml withFsMarker(Xml plot) {
    return plot.with(
        "marker",
        new Xml("marker")
            .with("color", colour(0x566274))
            .with("pv_name", pv("FIR:LOOP_FREQ_RBV"))
            .with("interactive", false));
  }

  private static Xml trace(Trace trace, int index) {
    return new Xml("trace")
        .with("name", trace.label())
        .with("y_pv", pv(trace.name()))
        .with("trace_type", trace.traceType())
        .with("color", colour(COLOURS[index]))
        .with("line_width", 2)
        .with("point_type", trace.pointType())
        .with("point_size", 4);
  }

  private static Xml limits(String tag, Axis axis) {
    Xml element = new Xml(tag).with("title", axis.title());
    return axis.lowest() == axis.highest()
        ? element
        : element.with("minimum", axis.lowest()).with("maximum", axis.highest());
  }

  private static Xml scale(String tag, Axis axis) {
    return limits(tag, axis)
        .with("autoscale", axis.lowest() == axis.highest())
        .with("log_scale", axis.logarithmic())
        .with("show_grid", true);
  }

  private static Xml withFonts(Xml axis) {
    return axis.with("title_font", font("REGULAR", 12)).with("scale_font", font("REGULAR", 12));
  }
}
