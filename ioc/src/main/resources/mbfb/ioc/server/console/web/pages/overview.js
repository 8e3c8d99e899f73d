import { card, div } from "../dom.js";
import { numberOf } from "../pv.js";
import { watch } from "../scope.js";
import { alarmList } from "../widgets/alarms.js";
import { command, toggle } from "../widgets/controls.js";
import { modesPlot, transientPlot } from "../widgets/plot.js";
import { largeValues, message, readout, whyInAlarm } from "../widgets/readouts.js";
import { inlineSetting } from "../widgets/settings.js";
import { signalPath } from "../widgets/signal-path.js";
import { trend } from "../widgets/trend.js";

/** @import { Ioc } from "../connection.js" */

/** Opening a page never starts captures, so this button offers to, while none are being taken. */
function watchButton() {
  const offer = command("ADC:RING:PERIOD", "Watch the beam", { value: "1", primary: true });
  watch("ADC:RING:PERIOD_RBV", (pv) => (offer.hidden = numberOf(pv) !== 0));
  return offer;
}

/** @param {Ioc} ioc */
export function overview(ioc) {
  return [
    div(
      "card health",
      div("headline", readout("FB:HEALTH")),
      message("FB:HEALTH_MESSAGE"),
      div("inline", "Current", readout("BEAM:CURRENT")),
      inlineSetting("RMS limit", "BEAM:LIMIT", "counts"),
    ),
    signalPath(),
    div(
      "column",
      card(
        ["Feedback", readout("FB:STATE")],
        message("FB:MESSAGE"),
        toggle("FB:LOOP", ["Open loop", "Close loop"]),
        div(
          "buttons",
          command("FB:START", "Start"),
          command("FB:STOP", "Stop"),
          command("FB:ABORT", "Abort"),
        ),
      ),
      card("Alarms", alarmList(ioc.prefix)),
    ),
    card(
      ["Beam motion", watchButton(), inlineSetting("Capture period", "ADC:RING:PERIOD", "s")],
      trend(),
    ),
    card(
      ["Modes", whyInAlarm("BEAM:TOP_MODE")],
      largeValues({ Strongest: "BEAM:TOP_MODE", "Synchrotron frequency": "BEAM:FS" }),
      modesPlot(),
    ),
    card(
      ["Last grow/damp", command("GD:START", "Measure")],
      largeValues({ Mode: "GD:MODE", Growth: "GD:GROWTH", Damping: "GD:DAMPING" }),
      transientPlot("GD"),
    ),
  ];
}
