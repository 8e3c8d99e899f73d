package mbfb.ioc.device;

import mbfb.driver.crate.Crate;
import mbfb.ioc.analysis.BeamAnalysis;
import mbfb.ioc.analysis.Drive;
import mbfb.ioc.feedback.Excitation;

/** The parameters of the unit {@code EXCITE}, which excites the beam from the DAC's RAM. */
final class ExcitationParameters {
  private final ProcedureSettings settings;
  private final ParameterGroup group;

  /** The beam's response to the last excitation, which later captures do not overwrite. */
  private final LatestResult<BeamResult> response;

  ExcitationParameters(ProcedureParameters procedure, Crate crate, ProcedureSettings settings) {
    this.settings = settings;
    group = procedure.group();
    response = new LatestResult<>(group, "no excitation yet");
    response.add("BUNCH_RMS", BeamResult::bunchRms);
    response.add("BEAM_RMS", result -> result.number(BeamAnalysis::rms));
    response.add("SUMMARY", BeamResult::summary);
    response.add("TOP_MODE", result -> result.number(BeamAnalysis::topMode));
    group.add(
        "FREQ_ACTUAL", Parameter.readOnly(() -> Values.of(drive().hertz(settings.revolutionHz()))));
    procedure.define(
        Excitation.NAME,
        () -> {
          Excitation excitation = chosen(settings.isOn(ProcedureSetting.EXCITE_KIND));
          return progress -> response.clearOnFailure(() -> excitation.run(crate, progress));
        });
  }

  /** Shows the analysis of the capture that an excitation has made. */
  void showResponse(BeamResult result) {
    response.set(result, result.time());
    group.refresh();
  }

  /**
   * The excitation that the settings describe, of either the selected mode or the selected bunch.
   */
  Excitation chosen(boolean ofMode) {
    return new Excitation(
        ofMode,
        settings.whole(ofMode ? ProcedureSetting.EXCITE_MODE : ProcedureSetting.EXCITE_BUNCH),
        drive(),
        settings.whole(ProcedureSetting.EXCITE_AMPLITUDE),
        settings.whole(ProcedureSetting.EXCITE_TURNS),
        settings.get(ProcedureSetting.EXCITE_LIMIT),
        settings.analysis());
  }

  private Drive drive() {
    return Drive.near(settings.get(ProcedureSetting.EXCITE_FREQ), settings.revolutionHz());
  }
}
