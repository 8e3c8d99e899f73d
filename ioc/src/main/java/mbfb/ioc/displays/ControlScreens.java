package mbfb.ioc.displays;

import static mbfb.ioc.displays.Plots.axis;
import static mbfb.ioc.displays.Plots.bars;
import static mbfb.ioc.displays.Plots.line;
import static mbfb.ioc.displays.Plots.xy;
import static mbfb.ioc.displays.Widgets.hexadecimal;
import static mbfb.ioc.displays.Widgets.label;
import static mbfb.ioc.displays.Widgets.led;
import static mbfb.ioc.displays.Widgets.readout;

import mbfb.driver.Field;

/** Lays out the screens from which the feedback is run and set up. */
final class ControlScreens {
  private ControlScreens() {}

  static void overview(Screen screen) {
    Controls controls = screen.controls();
    screen.panel("Health", 0, 3, 0, 100).fill(Widgets.headline("FB:HEALTH"));
    screen
        .panel("What the watchdog finds", 3, 6, 0, 100)
        .fill(Widgets.message("FB:HEALTH_MESSAGE"));
    screen
        .panel("Watchdog", 9, 3, 0, 100)
        .setting("RMS limit", "BEAM:LIMIT")
        .value("Beam current", "BEAM:CURRENT");
    screen
        .panel("Pickup →", 0, 2, 100, 260)
        .value("RMS", "BEAM:RMS")
        .value("Peak", "BEAM:PEAK")
        .value("Clipping", "ADC:CLIPPING")
        .value("Headroom", "FIR:HEADROOM");
    boardStage(screen.panel("ADC →", 2, 2, 100, 260), "ADC");
    screen
        .panel("IIR and FIR filters →", 4, 3, 100, 260)
        .value("IIR gain", "ADC:IIR_GAIN_RBV")
        .value("FIR gain", "ADC:FIR_GAIN_RBV")
        .value("Selected bunch", "ADC:BUNCH_SELECT_RBV")
        .value("Bunch gain", "ADC:BUNCH_GAIN_RBV");
    screen
        .panel("Delay →", 7, 2, 100, 260)
        .value("Delay", "ADC:DELAY_RBV")
        .value("Link", "DAC:DVALID")
        .value("FIFO", "DAC:FIFO_OVERFLOW");
    boardStage(screen.panel("DAC →", 9, 2, 100, 260), "DAC");
    screen
        .panel("Kicker", 11, 1, 100, 260)
        .row(label("Loop"))
        .row(readout("FB:LOOP_RBV"))
        .row(readout("FIR:LOOP_GAIN"))
        .row(readout("FIR:LOOP_PHASE"));
    screen
        .panel("Feedback", 0, 3, 260, 500)
        .row(Widgets.headline("FB:STATE"))
        .message("FB:MESSAGE", 3)
        .row(
            controls.button("Open loop", "FB:LOOP", 0), controls.button("Close loop", "FB:LOOP", 1))
        .row(
            controls.command("Start", "FB:START"),
            controls.command("Stop", "FB:STOP"),
            controls.command("Abort", "FB:ABORT"))
        .fill(Widgets.message("FB:ERROR"));
    screen
        .panel("Beam", 0, 3, 500, 720)
        .message("BEAM:SUMMARY", 2)
        .row(label("Grow/damp"), readout("GD:GROWTH"), readout("GD:DAMPING"))
        .value("Post-mortems", "PM:COUNT")
        .setting("Period", "ADC:RING:PERIOD")
        .row(controls.command("Capture now", "ADC:RING:CAPTURE"));
    screen.panel("Beam motion", 3, 9, 260, 500).fill(Plots.trend("RMS", "BEAM:RMS"));
    screen.panel("Modes", 3, 5, 500, 720).fill(Plots.modes());
    screen.panel("Last grow/damp", 8, 4, 500, 720).fill(Plots.envelope("GD"));
  }

  private static void boardStage(Panel panel, String board) {
    panel
        .value("Board", board + ":ONLINE")
        .value("Clock", board + ":CLOCK_LOCK")
        .row(label("LED X"), led(board + ":LED_X"))
        .row(label("LED Z"), led(board + ":LED_Z"));
  }

  static void boards(Screen screen) {
    Controls controls = screen.controls();
    board(screen, "ADC", 0);
    board(screen, "DAC", 4);
    screen
        .panel("ADC gains and timing", 8, 4, 0, 360)
        .setting("IIR gain", "ADC:IIR_GAIN")
        .setting("FIR gain", "ADC:FIR_GAIN")
        .setting("Selected bunch", "ADC:BUNCH_SELECT")
        .setting("Bunch gain", "ADC:BUNCH_GAIN")
        .setting("DAC delay", "ADC:DELAY")
        .choice("Start timer", "ADC:DELAY_TRIGGER")
        .setting("Phase, rising", "ADC:PHASE_RISE")
        .setting("Phase, falling", "ADC:PHASE_FALL")
        .row(label("Delay as a time"), readout("ADC:DELAY_NS"), label("at next start"))
        .row(label("Phases as times"), readout("ADC:PHASE_RISE_PS"), readout("ADC:PHASE_FALL_PS"))
        .fill(Widgets.message("FIR:GAIN_WARNING"));
    screen
        .panel("DAC start and FIFO", 8, 4, 360, 550)
        .value("Start signal", "DAC:STARTED")
        .value("Overflow", "DAC:FIFO_OVERFLOW")
        .value("Full", "DAC:FIFO_FULL")
        .value("Half full", "DAC:FIFO_HALF")
        .value("Empty", "DAC:FIFO_EMPTY");
    screen
        .panel("Self-test", 8, 4, 550, 720)
        .row(
            controls.command("Start", "SELFTEST:START"),
            controls.command("Acknowledge", "SELFTEST:ACK"),
            readout("SELFTEST:STATE"))
        .fill(Widgets.message("SELFTEST:MESSAGE"));
  }

  private static void board(Screen screen, String board, int column) {
    String b = board + ":";
    screen
        .panel(board + " settings", column, 4, 0, 360)
        .choice("Acquisition", b + "ACQ_ENABLE")
        .choice("Run mode", b + "RUN_MODE")
        .choice("Routing", b + "COMMUTE")
        .choice("FPDP link", b + "FPDP_RESET")
        .setting("Buffer length", b + "TURNS")
        .setting("Last address", b + "LAST_ADDR")
        .setting("Bunch offset", b + "RING:BUNCH_OFFSET")
        .setting("Capture period", b + "RING:PERIOD")
        .row(label("Stop, and restore defaults"), screen.controls().command("Reset", b + "RESET"))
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

  static void filter(Screen screen) {
    Controls controls = screen.controls();
    screen
        .panel("Design", 0, 4, 0, 350)
        .setting("Frequency", "FIR:FREQ")
        .setting("Phase", "FIR:PHASE")
        .setting("Tap scale", "FIR:SCALE")
        .setting("Number of taps", "FIR:TAPS")
        .setting("Loaded filter for", "FIR:LOOP_FREQ")
        .setting("Phase that damps", "FIR:DAMPING_PHASE")
        .row(label("ADC to DAC"), label("Loaded"), label("Preview"))
        .row(label("Gain"), readout("FIR:LOOP_GAIN"), readout("FIR:PREVIEW:LOOP_GAIN"))
        .row(label("Phase"), readout("FIR:LOOP_PHASE"), readout("FIR:PREVIEW:LOOP_PHASE"))
        .fill(controls.command("Apply preview", "FIR:APPLY"), Widgets.message("FIR:ERROR"));
    screen
        .panel("Gain", 0, 4, 350, 580)
        .setting("IIR gain", "ADC:IIR_GAIN")
        .setting("FIR gain", "ADC:FIR_GAIN")
        .setting("Bunch gain", "ADC:BUNCH_GAIN")
        .value("Headroom", "FIR:HEADROOM")
        .row(
            label("Suggested IIR, FIR"),
            readout("FIR:SUGGEST:IIR_GAIN"),
            readout("FIR:SUGGEST:FIR_GAIN"))
        .fill(Widgets.message("FIR:GAIN_WARNING"), Widgets.message("ADC:ERROR"));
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
        .fill(Plots.withFsMarker(xy(hertz, frequency, line("DAC / ADC counts", "FIR:CHAIN:MAG"))));
    screen
        .panel("Gain of the FIR", 8, 4, 0, 290)
        .fill(
            Plots.withFsMarker(
                xy(
                    hertz,
                    frequency,
                    axis("Gain (tap units)"),
                    line("Loaded", "FIR:RESPONSE:MAG"),
                    line("Preview", "FIR:PREVIEW:MAG"))));
    screen
        .panel("Phase", 8, 4, 290, 580)
        .fill(
            Plots.withFsMarker(
                xy(
                    hertz,
                    frequency,
                    axis("Phase (deg)", -180, 180),
                    line("Loaded", "FIR:RESPONSE:PHASE"),
                    line("Preview", "FIR:PREVIEW:PHASE"),
                    line("ADC to DAC", "FIR:CHAIN:PHASE"))));
    Xml[][] taps = new Xml[3][Field.TAPS.size()];
    for (int tap = 0; tap < Field.TAPS.size(); tap++) {
      String name = "ADC:FIR:C%02d".formatted(tap);
      taps[0][tap] = label("Tap " + tap);
      taps[1][tap] = controls.entry(name);
      taps[2][tap] = readout(name + "_RBV");
    }
    screen
        .panel("Taps and their read-backs", 0, 12, 580, 720)
        .row(taps[0])
        .row(taps[1])
        .row(taps[2]);
  }
}
