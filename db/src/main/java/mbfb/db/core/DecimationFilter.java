package mbfb.db.core;

import mbfb.db.value.EventMask;
import mbfb.db.value.Reading;
import mbfb.db.value.ValueException;

/**
 * The {@code dec} filter, which passes the first event and then every nth. Property events always
 * pass.
 */
final class DecimationFilter implements Filter {
  private final int period;
  private int phase;

  DecimationFilter(FilterOptions options) throws ValueException {
    period = options.integer("n", 0);
    if (period < 1) {
      throw new ValueException("dec needs an n of 1 or more");
    }
  }

  @Override
  public boolean admit(Reading reading, int reasons) {
    if ((reasons & EventMask.PROPERTY) != 0) {
      return true;
    }
    boolean admitted = phase == 0;
    phase = (phase + 1) % period;
    return admitted;
  }
}
