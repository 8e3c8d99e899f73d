package mbfb.driver;

import java.io.IOException;

/** A few register accesses that run on the bus thread with nothing between them. */
public interface Sequence {
  void run(AdcBoard adc, DacBoard dac) throws IOException;
}
