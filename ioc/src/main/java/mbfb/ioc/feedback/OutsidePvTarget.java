package mbfb.ioc.feedback;

import java.io.IOException;
import java.util.Locale;
import mbfb.driver.BoardException;
import mbfb.driver.crate.Crate;
import mbfb.ioc.analysis.ScanCurve;

/**
 * Another IOC's PV, such as a kicker's delay, judged by the kick that one driven bunch gets.
 * Nothing bounds what a step does to the feedback, so the beam must be stable, and the loop stays
 * open.
 */
final class OutsidePvTarget implements ScanTarget {
  private final OutsidePv pv;
  private final double found;
  private final BunchProbe probe;
  private boolean moved;

  private OutsidePvTarget(OutsidePv pv, double found, BunchProbe probe) {
    this.pv = pv;
    this.found = found;
    this.probe = probe;
  }

  /** Connects before the first write to the boards, so that a wrong name changes nothing. */
  static OutsidePvTarget open(Crate crate, LoopControl control, Scan scan, Progress progress)
      throws IOException {
    LoopStatus.requireStarted(crate, control.lease());
    OutsidePv pv = scan.outside().open();
    try {
      double found = pv.get();
      progress.report(5, "checking that the beam is stable");
      Recorder recorder = new Recorder(control, scan.limit(), progress);
      StabilityCheck.require(recorder, "SCAN:LIMIT", progress);
      double fs = Resonance.find(recorder);
      return new OutsidePvTarget(
          pv, found, new BunchProbe(recorder, scan.probe(), fs, null, progress));
    } catch (IOException | RuntimeException | Error e) {
      pv.close();
      throw e;
    }
  }

  @Override
  public double found() {
    return found;
  }

  @Override
  public double nearest(double value) {
    return pv.nearest(value);
  }

  @Override
  public boolean isSafe(double from, double to) {
    return true;
  }

  @Override
  public void set(double value) throws IOException {
    moved = true;
    pv.put(value);
    moved = value != found;
  }

  /** The PV's IOC may have clamped the value, so the point has what it reads back. */
  @Override
  public ScanCurve.Point measure(double value) throws IOException {
    return probe.measure(pv.get());
  }

  /** This runs before the lease closes the loop again. */
  @Override
  public void close() throws IOException {
    try (pv) {
      if (moved) {
        Thread.interrupted(); // An abort must not keep the value from going back.
        pv.put(found);
      }
    } catch (IOException e) {
      throw new BoardException(
          String.format(
              Locale.ROOT, "the PV could not be put back to %s: %s", found, e.getMessage()),
          e);
    }
  }
}
