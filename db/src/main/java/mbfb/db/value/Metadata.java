package mbfb.db.value;

import java.util.List;

/**
 * The units, limits and labels that a display needs beside the value. Like {@link Value}, it is
 * mutable so that it can be reused.
 */
public final class Metadata {
  public String description = "";
  public String units = "";
  public int precision;
  public final Range display = new Range();
  public final Range control = new Range();

  /** LOW and HIGH; NaN where there is no such limit. */
  public final Range warning = new Range();

  /** LOLO and HIHI; NaN where there is no such limit. */
  public final Range alarm = new Range();

  /** The states of an enum or the choices of a menu. */
  public List<String> labels = List.of();

  /** A pair of limits. */
  public static final class Range {
    public double low;
    public double high;

    public void set(double low, double high) {
      this.low = low;
      this.high = high;
    }

    public void set(Range other) {
      set(other.low, other.high);
    }
  }

  public Metadata() {
    clear();
  }

  public void clear() {
    description = "";
    units = "";
    precision = 0;
    display.set(0, 0);
    control.set(0, 0);
    warning.set(Double.NaN, Double.NaN);
    alarm.set(Double.NaN, Double.NaN);
    labels = List.of();
  }

  public void set(Metadata other) {
    description = other.description;
    units = other.units;
    precision = other.precision;
    display.set(other.display);
    control.set(other.control);
    warning.set(other.warning);
    alarm.set(other.alarm);
    labels = other.labels;
  }
}
