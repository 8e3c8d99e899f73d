import { card, div, el } from "../dom.js";
import { plot } from "../widgets/plot.js";
import { procedureCard } from "../widgets/procedure.js";
import { message } from "../widgets/readouts.js";
import { settings } from "../widgets/settings.js";

/**
 * @param {string} name
 * @param {string} label
 * @param {string} y
 */
function byMode(name, label, y) {
  return plot({
    x: "Coupled-bunch mode",
    y,
    lines: [
      { label, pv: `SWEEP:${name}`, style: "dots" },
      { label: "Error bound", pv: `SWEEP:${name}_ERROR` },
    ],
  });
}

export function sweep() {
  const settingPvs = {
    "First mode": "SWEEP:FIRST",
    "Last mode": "SWEEP:LAST",
    "RMS limit": "SWEEP:LIMIT",
  };
  const purpose = "Drives each mode, and fits its rates with the loop open and closed.";
  const procedure = procedureCard("Sweep", "SWEEP", settingPvs, purpose);
  procedure.append(
    el("h3", {}, "Cavity frequencies that could drive the strongest modes"),
    settings({ From: "SWEEP:CAVITY_MIN", To: "SWEEP:CAVITY_MAX" }),
    message("SWEEP:CAVITY"),
  );
  return [
    procedure,
    div(
      "column",
      card("Loop open", byMode("GROWTH", "Growth", "Rate (1/s)")),
      card("Loop closed", byMode("DAMPING", "Damping", "Rate (1/s)")),
      card("Frequency shift on closing the loop", byMode("FS_SHIFT", "Shift", "Shift (Hz)")),
    ),
  ];
}
