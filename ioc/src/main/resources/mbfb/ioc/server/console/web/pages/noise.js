import { card, div, el } from "../dom.js";
import { LOGARITHMIC, plot } from "../widgets/plot.js";
import { procedureCard } from "../widgets/procedure.js";
import { largeValues, whyInAlarm } from "../widgets/readouts.js";

const SPECTRUM = { x: "Frequency (kHz)", y: "Counts", xPv: "NOISE:FREQ", xFactor: 1e-3 };

export function noise() {
  const settingPvs = {
    "Captures to average": "NOISE:COUNT",
    "ADC capture period": "ADC:RING:PERIOD",
    "DAC capture period": "DAC:RING:PERIOD",
  };
  const purpose = "Averages the captures of the closed loop, and finds fs with no excitation.";
  const procedure = procedureCard("Noise", "NOISE", settingPvs, purpose);
  procedure.append(
    el("h3", {}, "Synchrotron frequency"),
    largeValues({ fs: "NOISE:FS", "To within": "NOISE:FS_ERROR", Averaged: "NOISE:AVERAGED" }),
    whyInAlarm("NOISE:FS"),
  );
  const spectra = plot({
    ...SPECTRUM,
    yScale: LOGARITHMIC,
    lines: [
      { label: "Beam", pv: "NOISE:BEAM" },
      { label: "Kicks", pv: "NOISE:KICKS" },
    ],
  });
  const fit = plot({
    ...SPECTRUM,
    lines: [
      { label: "Measured", pv: "NOISE:INCOHERENT", style: "dots" },
      { label: "Fit", pv: "NOISE:FIT" },
    ],
  });
  const history = plot({
    x: "Minutes from the last capture",
    y: "fs (Hz)",
    xPv: "NOISE:HISTORY:TIME",
    lines: [{ label: "fs", pv: "NOISE:HISTORY:FS", style: "dots" }],
  });
  return [
    div("column", procedure, card("fs over time", history)),
    div(
      "column",
      card("Averaged spectra", spectra),
      card("The beam without its common motion", fit),
    ),
  ];
}
