package mbfb.ioc.displays;

import static mbfb.ioc.displays.Plots.axis;
import static mbfb.ioc.displays.Plots.bars;
import static mbfb.ioc.displays.Plots.dots;
import static mbfb.ioc.displays.Plots.line;
import static mbfb.ioc.displays.Plots.xy;
import static mbfb.ioc.displays.Widgets.button;
import static mbfb.ioc.displays.Widgets.command;
import static mbfb.ioc.displays.Widgets.confirmed;
import static mbfb.ioc.displays.Widgets.entry;
import static mbfb.ioc.displays.Widgets.hexadecimal;
import static mbfb.ioc.displays.Widgets.label;
import static mbfb.ioc.displays.Widgets.led;
import static mbfb.ioc.displays.Widgets.menu;
import static mbfb.ioc.displays.Widgets.progress;
import static mbfb.ioc.displays.Widgets.readout;

import mbfb.driver.Field;

/** What is on each screen. */
final class Screens {
  private static final String MAY_OPEN = "This can open the loop. Go ahead?";

  private Screens() {}

  static void fill(String title, Screen screen) {
    switch (title) {
      case "Overview" -> overview(screen);
      case "Boards" -> boards(screen);
      case "Filter" -> filter(screen);
      case "Beam" -> beam(screen);
      case "Measurements" -> measurements(screen);
      default -> throw new IllegalArgumentException(title);
    }
  }

  private static void overview(Screen screen) {
    screen
        .panel("Pickup →", 0, 2, 0, 160)
        .value("RMS", "BEAM:RMS")
        .value("Peak", "BEAM:PEAK")
        .value("Headroom", "FIR:HEADROOM");
    boardStage(screen.panel("ADC →", 2, 2, 0, 160), "ADC");
    screen
        .panel("IIR and FIR filters →", 4, 2, 0, 160)
        .value("IIR gain", "ADC:IIR_GAIN_RBV")
        .value("FIR gain", "ADC:FIR_GAIN_RBV")
        .value("Own bunch", "ADC:BUNCH_SELECT_RBV")
        .value("Its gain", "ADC:BUNCH_GAIN_RBV");
    screen
        .panel("Delay →", 6, 2, 0, 160)
        .value("Delay", "ADC:DELAY_RBV")
        .value("Link", "DAC:DVALID")
        .value("FIFO", "DAC:FIFO_OVERFLOW");
    boardStage(screen.panel("DAC →", 8, 2, 0, 160), "DAC");
    screen
        .panel("Kicker", 10, 2, 0, 160)
        .value("Loop", "FB:LOOP_RBV")
        .value("Gain", "FIR:LOOP_GAIN")
        .value("Phase", "FIR:LOOP_PHASE");
    screen
        .panel("Feedback", 0, 3, 160, 440)
        .row(44, Widgets.headline("FB:STATE"))
        .message("FB:MESSAGE", 3)
        .row(
            36,
            confirmed(button("Open loop", "FB:LOOP", 0), "Open the loop? The beam may grow."),
            button("Close loop", "FB:LOOP", 1))
        .row(
            confirmed(command("Start", "FB:START"), "Start both boards anew?"),
            confirmed(command("Stop", "FB:STOP"), "Stop the feedback?"),
            command("Abort", "FB:ABORT"))
        .message("FB:ERROR", 3);
    screen
        .panel("Beam", 0, 3, 440, 720)
        .value("Frequency", "BEAM:FS")
        .value("Strongest mode", "BEAM:TOP_MODE")
        .value("Last growth rate", "GD:GROWTH")
        .value("Last damping rate", "GD:DAMPING")
        .value("Post-mortems", "PM:COUNT")
        .setting("Capture every", "ADC:RING:PERIOD")
        .row(command("Capture now", "ADC:RING:CAPTURE"));
    screen.panel("Beam motion", 3, 9, 160, 440).fill(Plots.trend("RMS", "BEAM:RMS"));
    screen.panel("Modes", 3, 5, 440, 720).fill(Plots.modes());
    screen.panel("Last grow/damp", 8, 4, 440, 720).fill(Plots.envelope("GD"));
  }

  private static void boardStage(Panel panel, String board) {
    panel
        .value("Board", board + ":ONLINE")
        .value("Clock", board + ":CLOCK_LOCK")
        .row(label("LED X"), led(board + ":LED_X"))
        .row(label("LED Z"), led(board + ":LED_Z"));
  }

  private static void boards(Screen screen) {
    board(screen, "ADC", 0);
    board(screen, "DAC", 4);
    screen
        .panel("ADC gains and timing", 8, 4, 0, 360)
        .setting("IIR gain", "ADC:IIR_GAIN")
        .setting("FIR gain", "ADC:FIR_GAIN")
        .setting("Own bunch", "ADC:BUNCH_SELECT")
        .setting("Its gain", "ADC:BUNCH_GAIN")
        .setting("DAC delay", "ADC:DELAY")
        .setting("Start timer", confirmed(menu("ADC:DELAY_TRIGGER"), MAY_OPEN), "ADC:DELAY_TRIGGER")
        .setting("Rising edge", "ADC:PHASE_RISE")
        .setting("Falling edge", "ADC:PHASE_FALL")
        .row(label("Edges as times"), readout("ADC:PHASE_RISE_PS"), readout("ADC:PHASE_FALL_PS"))
        .row(label("The edges are calibrated at the factory."))
        .row(label("The delay counts from the next start."));
    screen
        .panel("DAC start and FIFO", 8, 4, 360, 550)
        .value("Start", "DAC:STARTED")
        .value("Overflow", "DAC:FIFO_OVERFLOW")
        .value("Full", "DAC:FIFO_FULL")
        .value("Half", "DAC:FIFO_HALF")
        .value("Empty", "DAC:FIFO_EMPTY");
    screen
        .panel("Self-test", 8, 4, 550, 720)
        .row(
            confirmed(command("Start", "SELFTEST:START"), "Overwrite both boards' RAM?"),
            readout("SELFTEST:STATE"))
        .fill(Widgets.message("SELFTEST:MESSAGE"));
  }

  private static void board(Screen screen, String board, int column) {
    String b = board + ":";
    screen
        .panel(board + " settings", column, 4, 0, 360)
        .setting("Acquisition", confirmed(menu(b + "ACQ_ENABLE"), MAY_OPEN), b + "ACQ_ENABLE")
        .choice("Run mode", b + "RUN_MODE")
        .setting("Commute", confirmed(menu(b + "COMMUTE"), MAY_OPEN), b + "COMMUTE")
        .setting("FPDP link", confirmed(menu(b + "FPDP_RESET"), MAY_OPEN), b + "FPDP_RESET")
        .setting("Ring length", b + "TURNS")
        .setting("Last address", b + "LAST_ADDR")
        .setting("Bunch 0 at", b + "RING:BUNCH_OFFSET")
        .setting("Capture every", b + "RING:PERIOD")
        .row(
            label("Stop, and restore defaults"),
            confirmed(command("Reset", b + "RESET"), "Reset the board and stop the feedback?"))
        .fill(Widgets.message(b + "ERROR"));
    Panel status = screen.panel(board + " status", column, 4, 360, 720);
    boardStage(status, board);
    status
        .value("Link", b + "DVALID")
        .value("Stop address", b + "STOP_ADDR")
        .row(label("Identity"), hexadecimal(b + "IDENTITY"))
        .row(label("Firmware"), hexadecimal(b + "FIRMWARE"))
        .row(label("Status word"), hexadecimal(b + "STATUS"))
        .row(label("Control word"), hexadecimal(b + "CONTROL"));
  }

  private static void filter(Screen screen) {
    screen
        .panel("Design", 0, 4, 0, 320)
        .setting("Frequency", "FIR:FREQ")
        .setting("Phase", "FIR:PHASE")
        .setting("Size", "FIR:SCALE")
        .setting("Taps", "FIR:TAPS")
        .row(label("ADC to DAC"), label("Loaded"), label("Preview"))
        .row(label("Gain"), readout("FIR:LOOP_GAIN"), readout("FIR:PREVIEW:LOOP_GAIN"))
        .row(label("Phase"), readout("FIR:LOOP_PHASE"), readout("FIR:PREVIEW:LOOP_PHASE"))
        .row(command("Apply preview", "FIR:APPLY"))
        .fill(Widgets.message("FIR:ERROR"));
    screen
        .panel("Gain", 0, 4, 320, 580)
        .setting("IIR gain", "ADC:IIR_GAIN")
        .setting("FIR gain", "ADC:FIR_GAIN")
        .value("Headroom", "FIR:HEADROOM")
        .value("Suggested IIR gain", "FIR:SUGGEST:IIR_GAIN")
        .value("Suggested FIR gain", "FIR:SUGGEST:FIR_GAIN")
        .fill(Widgets.message("ADC:ERROR"));
    screen
        .panel("Taps", 4, 4, 0, 290)
        .fill(
            xy(
                "",
                axis("Tap", -1, Field.TAPS.size()),
                axis("Coefficient"),
                bars("Loaded", "ADC:FIR_RBV"),
                line("Preview", "FIR:PREVIEW")));
    Plots.Axis frequency = axis("Frequency (Hz)");
    String hertz = "FIR:RESPONSE:FREQ";
    screen
        .panel("Gain from ADC to DAC", 4, 4, 290, 580)
        .fill(xy(hertz, frequency, line("DAC / ADC counts", "FIR:CHAIN:MAG")));
    screen
        .panel("Gain of the FIR", 8, 4, 0, 290)
        .fill(
            xy(
                hertz,
                frequency,
                axis("Gain (tap units)"),
                line("Loaded", "FIR:RESPONSE:MAG"),
                line("Preview", "FIR:PREVIEW:MAG")));
    screen
        .panel("Phase", 8, 4, 290, 580)
        .fill(
            xy(
                hertz,
                frequency,
                axis("Phase (deg)", -180, 180),
                line("Loaded", "FIR:RESPONSE:PHASE"),
                line("Preview", "FIR:PREVIEW:PHASE"),
                line("ADC to DAC", "FIR:CHAIN:PHASE")));
    Xml[][] taps = new Xml[3][Field.TAPS.size()];
    for (int tap = 0; tap < Field.TAPS.size(); tap++) {
      String name = "ADC:FIR:C%02d".formatted(tap);
      taps[0][tap] = label("Tap " + tap);
      taps[1][tap] = entry(name);
      taps[2][tap] = readout(name + "_RBV");
    }
    screen
        .panel("Taps and their read-backs", 0, 12, 580, 720)
        .row(taps[0])
        .row(taps[1])
        .row(taps[2]);
  }

  private static void beam(Screen screen) {
    screen
        .panel("Capture", 0, 3, 0, 480)
        .row(36, command("Capture now", "ADC:RING:CAPTURE"))
        .setting("and every", "ADC:RING:PERIOD")
        .setting("Bunch to plot", "ADC:RING:BUNCH")
        .value("Turns", "ADC:RING:TURNS")
        .value("RMS", "BEAM:RMS")
        .value("Peak", "BEAM:PEAK")
        .value("Frequency", "BEAM:FS")
        .value("Strongest mode", "BEAM:TOP_MODE")
        .message("ADC:ERROR", 4);
    screen.panel("Turns by bunches (counts)", 3, 5, 0, 480).fill(Plots.heatMap("ADC:RING:DATA"));
    screen
        .panel("Mean of each bunch", 8, 4, 0, 240)
        .fill(xy("", Plots.BUNCH, line("Mean", "ADC:RING:MEAN")));
    screen
        .panel("RMS of each bunch", 8, 4, 240, 480)
        .fill(xy("", Plots.BUNCH, line("RMS", "ADC:RING:RMS")));
    screen
        .panel("One bunch", 0, 4, 480, 720)
        .fill(xy("", axis("Turn"), line("Sample", "ADC:RING:HISTORY")));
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

  private static void measurements(Screen screen) {
    procedure(screen.panel("Grow/damp", 0, 4, 0, 390), "GD", "Open the loop for a moment?")
        .setting("Open for", "GD:TURNS")
        .setting("Then record", "GD:DAMP_TURNS")
        .setting("Close at RMS", "GD:LIMIT")
        .choice("Excite first", "GD:DRIVE")
        .row(label("Strongest mode"), readout("GD:MODE"), readout("GD:FS"))
        .row(label("Growth, R²"), readout("GD:GROWTH"), readout("GD:GROWTH_QUALITY"))
        .row(label("Damping, R²"), readout("GD:DAMPING"), readout("GD:DAMPING_QUALITY"))
        .fill(Widgets.message("GD:ERROR"));
    screen.panel("Grow/damp and its fit", 4, 4, 0, 390).fill(Plots.envelope("GD"));
    screen
        .panel("Each mode that rose above the noise", 8, 4, 0, 390)
        .fill(
            xy(
                "",
                Plots.MODE,
                axis("Net rate (1/s)"),
                dots("Growth", "GD:MODES:GROWTH"),
                dots("Damping", "GD:MODES:DAMPING")));
    procedure(
            screen.panel("Tune-up", 0, 4, 390, 720), "TUNEUP", "Open the loop and excite the beam?")
        .setting("Damping to add", "TUNEUP:RATE")
        .setting("Give up at RMS", "TUNEUP:LIMIT")
        .row(label("Delay, frequency"), readout("TUNEUP:DELAY"), readout("TUNEUP:FS"))
        .row(label("Phase, damping"), readout("TUNEUP:LOOP_PHASE"), readout("TUNEUP:DAMPING"))
        .fill(Widgets.message("TUNEUP:CHANGES"));
    screen
        .panel("Post-mortem", 4, 4, 390, 720)
        .choice("Watch", "PM:ARM")
        .choice("On a fault", "PM:ON_FAULT")
        .setting("On beam RMS", "PM:LIMIT")
        .message("PM:WATCH", 1)
        .row(command("Trigger now", "PM:TRIGGER"), label("Reaction time"), readout("PM:REACTION"))
        .message("PM:REASON", 2)
        .message("PM:FILE", 2)
        .fill(Widgets.message("PM:MESSAGE"));
    screen
        .panel("Snapshots", 8, 4, 390, 720)
        .row(label("Name"), entry("SNAPSHOT:NAME"))
        .row(
            command("Save", "SNAPSHOT:SAVE"),
            command("Compare", "SNAPSHOT:COMPARE"),
            confirmed(command("Restore", "SNAPSHOT:RESTORE"), "Replace the present settings?"))
        .message("SNAPSHOT:MESSAGE", 2)
        .fill(Widgets.message("SNAPSHOT:REPORT"));
  }

  private static Panel procedure(Panel panel, String unit, String question) {
    return panel
        .row(
            confirmed(command("Start", unit + ":START"), question),
            command("Abort", unit + ":ABORT"),
            progress(unit + ":PROGRESS"),
            readout(unit + ":STATE"))
        .message(unit + ":MESSAGE", 3);
  }
}
