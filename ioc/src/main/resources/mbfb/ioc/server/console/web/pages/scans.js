import { card, div, el } from "../dom.js";
import { command } from "../widgets/controls.js";
import { plot } from "../widgets/plot.js";
import { procedureCard } from "../widgets/procedure.js";
import { largeValues, message } from "../widgets/readouts.js";
import { inlineSetting, settings } from "../widgets/settings.js";

export function scans() {
  const settingPvs = {
    "Steps to each side": "SCAN:STEPS",
    "Phase step": "SCAN:FIR_STEP",
    "RMS limit": "SCAN:LIMIT",
  };
  const timing = [
    el("h3", {}, "Timing scans, on one driven bunch"),
    settings({
      Bunch: "EXCITE:BUNCH",
      Amplitude: "EXCITE:AMPLITUDE",
      "Clock phase step": "SCAN:CLOCK_STEP",
      "Step of the PV": "SCAN:PV_STEP",
    }),
    inlineSetting("Outside PV", "SCAN:PV"),
    div(
      "buttons",
      command("SCAN:START_CLOCK", "Scan the clock phase"),
      command("SCAN:START_PV", "Scan the PV"),
    ),
  ];
  const purpose = "Steps the FIR's phase, measures the damping, and puts the filter back.";
  const curve = plot({
    x: "Setting",
    y: "Figure",
    xPv: "SCAN:SETTINGS",
    lines: [
      { label: "Damping, signal or kick", pv: "SCAN:FIGURE", style: "bold" },
      { label: "Shift or spill", pv: "SCAN:SECOND" },
    ],
  });
  const results = largeValues({ Best: "SCAN:BEST", "Put back to": "SCAN:FOUND" });
  return [
    procedureCard("Phase scan", "SCAN", settingPvs, purpose, timing),
    card("The last scan", results, message("SCAN:LEGEND"), curve),
  ];
}
