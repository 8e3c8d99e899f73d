package mbfb.ioc.feedback;

import java.io.IOException;

/** A number that another IOC serves. Its methods block, and an interrupt ends them. */
public interface OutsidePv extends AutoCloseable {
  /** Connects to a PV, or refuses with the reason. */
  interface Opener {
    OutsidePv open() throws IOException;
  }

  double get() throws IOException;

  /** Returns once the PV's IOC has finished the put. */
  void put(double value) throws IOException;

  /** Returns the value that the PV can hold which is closest to this one. */
  double nearest(double value);

  @Override
  void close();
}
