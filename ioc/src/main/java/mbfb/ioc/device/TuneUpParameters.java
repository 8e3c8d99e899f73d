package mbfb.ioc.device;

import java.io.IOException;
import java.util.List;
import mbfb.driver.crate.Crate;
import mbfb.ioc.analysis.FirDesign;
import mbfb.ioc.feedback.ModeRates;
import mbfb.ioc.feedback.SavedTransient;
import mbfb.ioc.feedback.TuneUp;
import mbfb.ioc.feedback.Tuning;

/** The parameters of the unit {@code TUNEUP}: the tune-up and what it found. */
final class TuneUpParameters {
  private static final String NOT_RUN = "not run yet";

  private TuneUpParameters() {}

  /** Computes the proof again. What the tune-up chose is not a result of one transient. */
  static void recompute(List<SavedTransient> saved, ParameterGroup group) throws IOException {
    GrowDampParameters.show(saved, addProof(group));
  }

  private static LatestResult<ModeRates> addProof(ParameterGroup group) {
    LatestResult<ModeRates> proof = new LatestResult<>(group, NOT_RUN);
    GrowDampParameters.addCurves(proof, ModeRates::mode);
    proof.add("FS", found -> Values.of(found.open().hertz()));
    proof.add(
        "OPEN_DAMPING",
        found -> GrowDampParameters.withFitAlarm(-found.open().rate(), found.open()));
    proof.add(
        "DAMPING",
        GrowDampParameters.ifDamped(
            (found, fit) -> GrowDampParameters.withFitAlarm(-fit.rate(), fit)));
    return proof;
  }

  static void add(ProcedureParameters procedure, Crate crate, ProcedureSettings settings) {
    LatestResult<ModeRates> proof = addProof(procedure.group());
    LatestResult<Tuning> latest = new LatestResult<>(procedure.group(), NOT_RUN);
    latest.add("DELAY", found -> Values.of(found.delay()));
    latest.add("LOOP_PHASE", found -> Values.of(found.dampingPhase()));
    latest.add("CHANGES", found -> Values.of(found.changes()));
    procedure.define(
        TuneUp.NAME,
        () -> {
          double rate = settings.get(ProcedureSetting.TUNEUP_RATE);
          double limit = settings.get(ProcedureSetting.TUNEUP_LIMIT);
          return progress -> {
            Tuning tuning =
                latest.clearOnFailure(
                    () ->
                        proof.clearOnFailure(
                            () -> TuneUp.run(crate, progress, rate, limit, settings.analysis())));
            proof.set(tuning.proof(), tuning.proof().time());
            latest.set(tuning, tuning.proof().time());
            adopt(tuning.design(), settings);
            settings.set(ProcedureSetting.FIR_DAMPING_PHASE, tuning.dampingPhase());
            return tuning.summary();
          };
        });
  }

  /** Makes the preview show the filter that was loaded, and tunes excitations to its frequency. */
  private static void adopt(FirDesign design, ProcedureSettings settings) {
    settings.set(ProcedureSetting.FIR_FREQ, design.hertz());
    settings.set(ProcedureSetting.FIR_PHASE, design.degrees());
    settings.set(ProcedureSetting.FIR_TAPS, design.length());
    settings.set(ProcedureSetting.FIR_SCALE, design.percent());
    settings.set(ProcedureSetting.EXCITE_FREQ, design.hertz());
  }
}
