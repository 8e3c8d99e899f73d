package mbfb.ioc.analysis;

import java.util.stream.LongStream;
import mbfb.driver.Machine;

/** The frequencies at which a cavity's resonance would drive a coupled-bunch mode. */
public final class CavityLines {
  private CavityLines() {}

  /** Returns {@code p f_rf + mode f0 + fs}, in Hz, for every p that puts it within a band. */
  public static double[] of(
      int mode, double fs, double revolutionHz, double lowest, double highest) {
    double rf = revolutionHz * Machine.BUNCHES;
    double line = mode * revolutionHz + fs;
    return LongStream.rangeClosed(
            Math.max(0, (long) Math.ceil((lowest - line) / rf)),
            (long) Math.floor((highest - line) / rf))
        .mapToDouble(p -> p * rf + line)
        .toArray();
  }
}
