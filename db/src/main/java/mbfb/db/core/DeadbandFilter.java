package mbfb.db.core;

import mbfb.db.value.DataType;
import mbfb.db.value.EventMask;
import mbfb.db.value.Reading;
import mbfb.db.value.Value;
import mbfb.db.value.ValueException;

/**
 * The {@code dbnd} filter, which drops value events until the number has moved by more than a
 * deadband.
 */
final class DeadbandFilter implements Filter {
  private final boolean inPercent;
  private final double width;
  private double deadband;
  private double last = Double.NaN;

  DeadbandFilter(FilterOptions options) throws ValueException {
    String mode = options.choice("m", "abs", "rel");
    inPercent = options.has("rel") || (mode.equals("rel") && !options.has("abs"));
    width = options.number("rel", options.number("abs", options.number("d", 0)));
    deadband = width;
  }

  @Override
  public boolean suits(int capacity) {
    return capacity == 1;
  }

  @Override
  public boolean admit(Reading reading, int reasons) {
    Value value = reading.value();
    if (value.elements() != null || value.type() == DataType.STRING) {
      return true;
    }
    double number;
    try {
      number = value.toDouble();
    } catch (ValueException e) {
      return true;
    }
    boolean moved = EventMask.passesDeadband(last, number, deadband);
    if (moved) {
      last = number;
    }
    boolean admitted = moved || (reasons & ~EventMask.CHANGE) != 0;
    if (admitted && inPercent) {
      deadband = number * width / 100;
    }
    return admitted;
  }
}
