package mbfb.ioc.device;

import mbfb.driver.crate.Crate;
import mbfb.ioc.analysis.Drive;
import mbfb.ioc.feedback.Excitation;

/** The excitation from the DAC's RAM as points. */
final class ExcitationPoints {
  private final Choices choices;

  ExcitationPoints(ProcedurePoints procedure, Crate crate, Choices choices) {
    this.choices = choices;
    procedure
        .group()
        .add("FREQ_ACTUAL", Point.readOnly(() -> Values.of(drive().hertz(choices.revolutionHz()))));
    procedure.define(
        Excitation.NAME,
        () -> {
          Excitation excitation = chosen(choices.isOn(Choice.EXCITE_KIND));
          return progress -> excitation.run(crate, progress);
        });
  }

  /** The chosen excitation, of the chosen mode or else the chosen bunch. */
  Excitation chosen(boolean ofMode) {
    return new Excitation(
        ofMode,
        choices.whole(ofMode ? Choice.EXCITE_MODE : Choice.EXCITE_BUNCH),
        drive(),
        choices.whole(Choice.EXCITE_AMPLITUDE),
        choices.whole(Choice.EXCITE_TURNS),
        choices.get(Choice.EXCITE_LIMIT),
        choices.revolutionHz());
  }

  private Drive drive() {
    return Drive.near(choices.get(Choice.EXCITE_FREQ), choices.revolutionHz());
  }
}
