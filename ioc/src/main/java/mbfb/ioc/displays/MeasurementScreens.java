package mbfb.ioc.displays;

import static mbfb.ioc.displays.Plots.axis;
import static mbfb.ioc.displays.Plots.dots;
import static mbfb.ioc.displays.Plots.line;
import static mbfb.ioc.displays.Plots.xy;
import static mbfb.ioc.displays.Widgets.label;
import static mbfb.ioc.displays.Widgets.progress;
import static mbfb.ioc.displays.Widgets.readout;

/** Lays out the screens for captures and measurements, and for what the IOC saves. */
final class MeasurementScreens {
  private MeasurementScreens() {}

  static void beam(Screen screen) {
    capture(screen, "ADC")
        .setting("RF", "BEAM:RF")
        .setting("Lowest fs", "BEAM:FS_MIN")
        .setting("Highest fs", "BEAM:FS_MAX")
        .row(
            label("Leave out"),
            Widgets.textEntry("BEAM:EXCLUDE"),
            Widgets.message("BEAM:EXCLUDE_RBV"))
        .setting("Least current", "BEAM:CURRENT_MIN")
        .row(label("RMS, peak"), readout("BEAM:RMS"), readout("BEAM:PEAK"))
        .row(label("fs, mode"), Widgets.motion("BEAM:FS"), Widgets.motion("BEAM:TOP_MODE"))
        .message("BEAM:SUMMARY", 2)
        .fill(Widgets.message("ADC:ERROR"), Widgets.message("BEAM:ERROR"));
    screen.panel("One bunch", 0, 4, 480, 720).fill(history("ADC"));
    screen
        .panel("Spectrum", 4, 4, 480, 720)
        .fill(
            xy(
                "BEAM:SPECTRUM:FREQ",
                axis("Frequency (Hz)", 0, 30_000),
                new Plots.Axis("", 0.01, 100, true),
                line("Amplitude", "BEAM:SPECTRUM")));
    screen.panel("Modes", 8, 4, 480, 720).fill(Plots.modes());
  }

  static void kicks(Screen screen) {
    capture(screen, "DAC").message("DAC:ERROR", 4);
    screen.panel("One bunch", 0, 12, 480, 720).fill(history("DAC"));
  }

  /** Fills the top of a screen with a board's last capture, and returns the panel of controls. */
  private static Panel capture(Screen screen, String board) {
    String ring = board + ":RING:";
    Panel controls =
        screen
            .panel(board + " capture", 0, 3, 0, 480)
            .row(36, screen.controls().command("Capture now", ring + "CAPTURE"))
            .setting("Period", ring + "PERIOD")
            .setting("Bunch to plot", ring + "BUNCH")
            .value("Turns", ring + "TURNS")
            .value("Clipping", board + ":CLIPPING");
    screen
        .panel("Samples by turn and bunch (counts)", 3, 5, 0, 480)
        .fill(Plots.heatMap(ring + "DATA"));
    screen
        .panel("Mean of each bunch", 8, 4, 0, 240)
        .fill(
            xy(
                "",
                Plots.BUNCH,
                axis("Sample (counts)"),
                line("Mean", ring + "MEAN"),
                line("Highest", ring + "MAX"),
                line("Lowest", ring + "MIN")));
    screen.panel("RMS of each bunch", 8, 4, 240, 480).fill(bunchRms(ring + "RMS"));
    return controls;
  }

  private static Xml history(String board) {
    return xy("", axis("Turn"), line("Sample", board + ":RING:HISTORY"));
  }

  private static Xml bunchRms(String name) {
    return xy("", Plots.BUNCH, line("RMS", name));
  }

  static void measurements(Screen screen) {
    procedure(screen, "Grow/damp", "GD", 0)
        .setting("Open-loop time", "GD:TURNS")
        .setting("Longest open time", "GD:MAX_TURNS")
        .setting("Closed-loop time", "GD:DAMP_TURNS")
        .setting("RMS limit", "GD:LIMIT")
        .choice("Excite first", "GD:DRIVE")
        .setting("Mode to plot", "GD:SELECT")
        .value("Strongest mode", "GD:MODE")
        .row(label("Frequency, shift"), readout("GD:FS"), readout("GD:FS_SHIFT"))
        .row(label("Growth, R²"), readout("GD:GROWTH"), readout("GD:GROWTH_QUALITY"))
        .row(label("Damping, R²"), readout("GD:DAMPING"), readout("GD:DAMPING_QUALITY"))
        .fill(Widgets.message("GD:ERROR"));
    procedure(screen, "Tune-up", "TUNEUP", 4)
        .setting("Damping to add", "TUNEUP:RATE")
        .setting("RMS limit", "TUNEUP:LIMIT")
        .value("Delay", "TUNEUP:DELAY")
        .value("Synchrotron frequency", "TUNEUP:FS")
        .value("Loop phase", "TUNEUP:LOOP_PHASE")
        .value("Damping, loop open", "TUNEUP:OPEN_DAMPING")
        .value("Damping, loop closed", "TUNEUP:DAMPING")
        .message("TUNEUP:CHANGES", 4)
        .fill(Widgets.message("TUNEUP:ERROR"));
    procedure(screen, "Excitation", "EXCITE", 8)
        .choice("Target", "EXCITE:KIND")
        .setting("Bunch", "EXCITE:BUNCH")
        .setting("Mode", "EXCITE:MODE")
        .setting("Frequency", "EXCITE:FREQ")
        .setting("Amplitude", "EXCITE:AMPLITUDE")
        .setting("Duration", "EXCITE:TURNS")
        .setting("RMS limit", "EXCITE:LIMIT")
        .value("Frequency driven", "EXCITE:FREQ_ACTUAL")
        .value("Beam RMS", "EXCITE:BEAM_RMS")
        .message("EXCITE:SUMMARY", 1)
        .fill(Widgets.message("EXCITE:ERROR"));
    screen.panel("Grow/damp and its fit", 0, 3, 470, 720).fill(Plots.envelope("GD"));
    screen
        .panel("Grow/damp rates by mode", 3, 3, 470, 720)
        .fill(
            xy(
                "",
                Plots.MODE,
                axis("Net rate (1/s)"),
                dots("Growth", "GD:MODES:GROWTH"),
                dots("Damping", "GD:MODES:DAMPING")));
    screen.panel("Final check of the tune-up", 6, 3, 470, 720).fill(Plots.envelope("TUNEUP"));
    screen
        .panel("RMS of each bunch, last excitation", 9, 3, 470, 720)
        .fill(bunchRms("EXCITE:BUNCH_RMS"));
  }

  /** Begins a procedure's panel with its buttons, progress and message. */
  static Panel procedure(Screen screen, String title, String unit, int column) {
    return screen
        .panel(title, column, 4, 0, 470)
        .row(
            screen.controls().command("Start", unit + ":START"),
            screen.controls().command("Abort", unit + ":ABORT"),
            screen.controls().command("Ack.", unit + ":ACK"),
            progress(unit + ":PROGRESS"),
            readout(unit + ":STATE"))
        .message(unit + ":MESSAGE", 3);
  }

  static void modes(Screen screen) {
    screen
        .panel("Degrees of RF phase", 0, 4, 0, 240)
        .setting("Calibration", "BEAM:CALIBRATION")
        .value("Beam RMS", "BEAM:RMS_DEG")
        .value("Peak", "BEAM:PEAK_DEG")
        .setting("Mode to plot", "GD:SELECT")
        .value("Strongest mode", "GD:MODE");
    screen
        .panel("Modes of the last capture", 0, 4, 240, 480)
        .fill(xy("", Plots.MODE, Plots.bars("Amplitude", "BEAM:MODES_DEG")));
    screen
        .panel("Grow/damp, in degrees", 0, 4, 480, 720)
        .fill(xy("GD:TIME", Plots.TIME, dots("Amplitude", "GD:ENVELOPE_DEG")));
    screen.panel("All modes in the last grow/damp (counts)", 4, 8, 0, 420).fill(Plots.modeMap());
    screen
        .panel("Grow/damp and its fit, on a logarithmic scale", 4, 8, 420, 720)
        .fill(Plots.envelope("GD", new Plots.Axis("Amplitude (counts)", 0.01, 100, true)));
  }

  static void housekeeping(Screen screen) {
    Controls controls = screen.controls();
    screen
        .panel("Post-mortem", 0, 4, 0, 720)
        .choice("Automatic trigger", "PM:ARM")
        .choice("Trigger on a fault", "PM:ON_FAULT")
        .choice("Trigger on health", "PM:ON_HEALTH")
        .setting("RMS limit", "PM:LIMIT")
        .setting("Files to keep", "PM:KEEP")
        .message("PM:WATCH", 2)
        .row(36, controls.command("Trigger now", "PM:TRIGGER"))
        .value("Count since the IOC started", "PM:COUNT")
        .value("Reaction time", "PM:REACTION")
        .message("PM:REASON", 3)
        .message("PM:SUMMARY", 2)
        .message("PM:FILE", 3)
        .message("PM:MESSAGE", 3)
        .message("PM:ERROR", 3);
    screen
        .panel("Snapshots", 4, 4, 0, 720)
        .row(label("Saved snapshots"))
        .row(120, Widgets.list("SNAPSHOT:LIST"))
        .row(label("Name"), controls.entry("SNAPSHOT:NAME"))
        .row(
            controls.command("Save", "SNAPSHOT:SAVE"),
            controls.command("Compare", "SNAPSHOT:COMPARE"),
            controls.command("Restore", "SNAPSHOT:RESTORE"))
        .message("SNAPSHOT:MESSAGE", 2)
        .value("Settings that differ", "SNAPSHOT:DIFFERENCES")
        .fill(Widgets.message("SNAPSHOT:REPORT"));
    screen
        .panel("Saved measurements", 8, 4, 170, 390)
        .row(label("Number, size"), readout("HISTORY:COUNT"), readout("HISTORY:SIZE"))
        .message("HISTORY:MESSAGE", 3)
        .fill(Widgets.message("HISTORY:FILE"));
    screen
        .panel("Automatic saving", 8, 4, 0, 170)
        .row(controls.command("Save now", "STATE:SAVE"))
        .fill(Widgets.message("STATE:STATUS"));
    screen
        .panel("IOC", 8, 4, 390, 720)
        .value("Host", "IOC:HOSTNAME")
        .value("Version", "IOC:VERSION")
        .value("Uptime", "IOC:UPTIME")
        .value("CPU", "IOC:IOC_CPU_LOAD")
        .value("CA clients", "IOC:CA_CLNT_CNT")
        .value("Bus errors", "IOC:BUS:ERRORS")
        .row(label("Access rules"))
        .message("IOC:ACF_STATUS", 3);
  }
}
