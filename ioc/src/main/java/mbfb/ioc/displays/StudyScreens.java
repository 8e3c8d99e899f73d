package mbfb.ioc.displays;

import static mbfb.ioc.displays.Plots.axis;
import static mbfb.ioc.displays.Plots.dots;
import static mbfb.ioc.displays.Plots.line;
import static mbfb.ioc.displays.Plots.xy;
import static mbfb.ioc.displays.Widgets.label;

/** Lays out the screens for the sweep, the scans, the noise and the bunch numbers. */
final class StudyScreens {
  private StudyScreens() {}

  static void sweep(Screen screen) {
    MeasurementScreens.procedure(screen, "Sweep", "SWEEP", 0)
        .setting("First mode", "SWEEP:FIRST")
        .setting("Last mode", "SWEEP:LAST")
        .setting("RMS limit", "SWEEP:LIMIT")
        .fill(Widgets.message("SWEEP:ERROR"));
    screen
        .panel("Cavity frequencies that could drive the strongest modes", 0, 4, 470, 720)
        .setting("From", "SWEEP:CAVITY_MIN")
        .setting("To", "SWEEP:CAVITY_MAX")
        .fill(Widgets.message("SWEEP:CAVITY"));
    screen.panel("Loop open", 4, 8, 0, 240).fill(byMode("GROWTH", "Growth", "1/s"));
    screen.panel("Loop closed", 4, 8, 240, 480).fill(byMode("DAMPING", "Damping", "1/s"));
    screen
        .panel("Frequency shift on closing the loop", 4, 8, 480, 720)
        .fill(byMode("FS_SHIFT", "Shift", "Hz"));
  }

  static void scans(Screen screen) {
    Controls controls = screen.controls();
    MeasurementScreens.procedure(screen, "Phase scan", "SCAN", 0)
        .setting("Steps to each side", "SCAN:STEPS")
        .setting("Phase step", "SCAN:FIR_STEP")
        .setting("RMS limit", "SCAN:LIMIT")
        .value("Best", "SCAN:BEST")
        .value("Put back to", "SCAN:FOUND")
        .fill(Widgets.message("SCAN:ERROR"));
    screen
        .panel("Timing scans, on one driven bunch", 0, 4, 470, 720)
        .setting("Bunch", "EXCITE:BUNCH")
        .setting("Amplitude", "EXCITE:AMPLITUDE")
        .setting("Clock phase step", "SCAN:CLOCK_STEP")
        .setting("Step of the PV", "SCAN:PV_STEP")
        .row(label("Outside PV"), Widgets.textEntry("SCAN:PV"), Widgets.message("SCAN:PV_RBV"))
        .row(
            controls.command("Scan the clock phase", "SCAN:START_CLOCK"),
            controls.command("Scan the PV", "SCAN:START_PV"));
    screen
        .panel("The last scan", 4, 8, 0, 720)
        .message("SCAN:LEGEND", 1)
        .fill(
            xy(
                "SCAN:SETTINGS",
                axis("Setting"),
                axis("Figure"),
                line("Damping, signal or kick", "SCAN:FIGURE"),
                line("Shift or spill", "SCAN:SECOND")));
  }

  static void noise(Screen screen) {
    MeasurementScreens.procedure(screen, "Noise", "NOISE", 0)
        .setting("Captures averaged", "NOISE:COUNT")
        .setting("ADC capture period", "ADC:RING:PERIOD")
        .setting("DAC capture period", "DAC:RING:PERIOD")
        .value("Averaged", "NOISE:AVERAGED")
        .value("fs", "NOISE:FS")
        .value("To within", "NOISE:FS_ERROR")
        .fill(Widgets.message("NOISE:ERROR"));
    screen
        .panel("fs over time", 0, 4, 470, 720)
        .fill(
            xy(
                "NOISE:HISTORY:TIME",
                axis("Minutes from the last capture"),
                dots("fs", "NOISE:HISTORY:FS")));
    Plots.Axis frequency = axis("Frequency (Hz)");
    Plots.Axis logarithmic = new Plots.Axis("Amplitude (counts)", 0, 0, true);
    screen
        .panel("Averaged spectra", 4, 8, 0, 360)
        .fill(
            xy(
                "NOISE:FREQ",
                frequency,
                logarithmic,
                line("Beam", "NOISE:BEAM"),
                line("Kicks", "NOISE:KICKS")));
    screen
        .panel("The beam without its common motion", 4, 8, 360, 720)
        .fill(
            xy(
                "NOISE:FREQ",
                frequency,
                axis("Amplitude (counts)"),
                dots("Measured", "NOISE:INCOHERENT"),
                line("Fit", "NOISE:FIT")));
  }

  static void fill(Screen screen) {
    MeasurementScreens.procedure(screen, "Bunch numbers", "FILL", 0)
        .setting("First bunch", "FILL:FIRST")
        .choice("After each start", "FILL:AUTO")
        .choice("Drive if need be", "FILL:DRIVE")
        .value("Bunch numbers", "FILL:NUMBERED")
        .value("Gap", "FILL:GAP")
        .value("ADC offset", "ADC:RING:BUNCH_OFFSET_RBV")
        .value("DAC offset", "DAC:RING:BUNCH_OFFSET_RBV")
        .fill(Widgets.message("FILL:ERROR"));
    screen
        .panel("The bunch with a gain of its own", 0, 4, 470, 720)
        .setting("Selected bunch", "FILL:BUNCH_SELECT")
        .setting("Bunch gain", "ADC:BUNCH_GAIN");
    screen
        .panel("The fill", 4, 8, 0, 720)
        .fill(xy("", Plots.BUNCH, dots("Signal", "FILL:PROFILE")));
  }

  private static Xml byMode(String name, String label, String unit) {
    return xy(
        "",
        Plots.MODE,
        axis(label + " (" + unit + ")"),
        dots(label, "SWEEP:" + name),
        line("Error bound", "SWEEP:" + name + "_ERROR"));
  }
}
