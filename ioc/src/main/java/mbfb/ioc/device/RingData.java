package mbfb.ioc.device;

import java.time.Instant;
import java.util.Set;
import mbfb.db.value.DataType;
import mbfb.db.value.Elements;
import mbfb.driver.Machine;
import mbfb.driver.crate.Capture;
import mbfb.ioc.analysis.BunchStatistics;

/** One capture as the arrays that its records share. */
record RingData(
    Instant time,
    boolean knowsBunches,
    Elements raw,
    Elements samples,
    Elements mean,
    Elements rms,
    Elements min,
    Elements max,
    Elements clipped,
    double clipping) {
  static RingData of(Capture capture, BunchStatistics statistics) {
    return new RingData(
        capture.time(),
        capture.knowsBunches(),
        Elements.wrap(DataType.CHAR, capture.raw()),
        Elements.of(capture.samples()),
        Elements.of(statistics.mean()),
        Elements.of(statistics.rms()),
        Elements.of(statistics.min()),
        Elements.of(statistics.max()),
        Elements.of(statistics.clipped()),
        statistics.clipping(Set.of()));
  }

  int turns() {
    return samples.length() / Machine.BUNCHES;
  }

  /** One bunch's samples, oldest first. */
  Elements history(int bunch) {
    return samples.slice(turns() == 0 ? 0 : bunch, Machine.BUNCHES, turns());
  }
}
