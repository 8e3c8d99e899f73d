package mbfb.ioc.device;

import java.io.IOException;
import mbfb.driver.RefusedException;
import mbfb.driver.crate.Crate;
import mbfb.ioc.analysis.FirDesign;
import mbfb.ioc.feedback.Transient;
import mbfb.ioc.feedback.TuneUp;
import mbfb.ioc.feedback.Tuning;

/** The tune-up and what it found as points. */
final class TuneUpPoints {
  private static final String NOT_RUN = "not run yet";
  private static final String FAILED = "the last tune-up failed";

  private TuneUpPoints() {}

  static void add(ProcedurePoints procedure, Crate crate, Choices choices) {
    Latest<Transient> proof = new Latest<>(procedure.group(), NOT_RUN);
    GrowDampPoints.addCurves(proof, Transient::mode);
    proof.add("FS", found -> Values.of(found.open().hertz()));
    proof.add("OPEN_DAMPING", found -> Values.of(-found.open().rate()));
    proof.add("DAMPING", found -> Values.of(-found.closed().rate()));
    Latest<Tuning> latest = new Latest<>(procedure.group(), NOT_RUN);
    latest.add("DELAY", found -> Values.of(found.delay()));
    latest.add("LOOP_PHASE", found -> Values.of(found.dampingPhase()));
    latest.add("CHANGES", found -> Values.of(found.changes()));
    procedure.define(
        TuneUp.NAME,
        () -> {
          double rate = choices.get(Choice.TUNEUP_RATE);
          double limit = choices.get(Choice.TUNEUP_LIMIT);
          return progress -> {
            try {
              Tuning tuning = TuneUp.run(crate, progress, rate, limit, choices.revolutionHz());
              proof.set(tuning.proof(), tuning.proof().time());
              latest.set(tuning, tuning.proof().time());
              adopt(tuning.design(), choices);
              return tuning.summary();
            } catch (RefusedException nothingMeasured) {
              throw nothingMeasured;
            } catch (IOException | RuntimeException e) {
              proof.clear(FAILED);
              latest.clear(FAILED);
              throw e;
            }
          };
        });
  }

  /** Makes the preview the loaded filter, and excitations resonant. */
  private static void adopt(FirDesign design, Choices choices) {
    choices.set(Choice.FIR_FREQ, design.hertz());
    choices.set(Choice.FIR_PHASE, design.degrees());
    choices.set(Choice.FIR_TAPS, design.length());
    choices.set(Choice.FIR_SCALE, design.percent());
    choices.set(Choice.EXCITE_FREQ, design.hertz());
  }
}
