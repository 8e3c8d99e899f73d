package mbfb.ioc.device;

import mbfb.driver.crate.Crate;
import mbfb.ioc.analysis.Drive;
import mbfb.ioc.feedback.Excitation;

/** The parameters of the unit {@code EXCITE}, which excites the beam from the DAC's RAM. */
final class ExcitationParameters {
  private final ProcedureSettings settings;

  ExcitationParameters(ProcedureParameters procedure, Crate crate, ProcedureSettings settings) {
    this.settings = settings;
    procedure
        .group()
        .add(
            "FREQ_ACTUAL",
            Parameter.readOnly(() -> Values.of(drive().hertz(settings.revolutionHz()))));
    procedure.define(
        Excitation.NAME,
        () -> {
          Excitation excitation = chosen(settings.isOn(ProcedureSetting.EXCITE_KIND));
          return progress -> excitation.run(crate, progress);
        });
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
