import { card, div, el, viewMenu } from "../dom.js";
import { region } from "../scope.js";
import { command, entry } from "../widgets/controls.js";
import { fromZero, PADDED, plot } from "../widgets/plot.js";
import { valueList, message, readout } from "../widgets/readouts.js";
import { inlineSetting, settings } from "../widgets/settings.js";

const TAPS = 16;

/** @type {uPlot.Scale} */
const FULL_CIRCLE = { range: [-180, 180] };

function designCard() {
  return card(
    ["Design", command("FIR:APPLY", "Apply preview", { primary: true })],
    settings({
      Frequency: "FIR:FREQ",
      Phase: "FIR:PHASE",
      "Tap scale": "FIR:SCALE",
      "Number of taps": "FIR:TAPS",
    }),
    el("h3", {}, "ADC to DAC"),
    div(
      "two",
      valueList({ Gain: "FIR:LOOP_GAIN", Phase: "FIR:LOOP_PHASE" }),
      valueList({
        "Preview gain": "FIR:PREVIEW:LOOP_GAIN",
        "Preview phase": "FIR:PREVIEW:LOOP_PHASE",
      }),
    ),
  );
}

function gainCard() {
  return card(
    "Gain",
    settings({
      "IIR gain": "ADC:IIR_GAIN",
      "FIR gain": "ADC:FIR_GAIN",
      "Bunch gain": "ADC:BUNCH_GAIN",
    }),
    el("h3", {}, "Headroom and suggestions"),
    valueList({ "Headroom in the last capture": "FIR:HEADROOM" }),
    div(
      "two",
      valueList({ "Suggested IIR gain": "FIR:SUGGEST:IIR_GAIN" }),
      valueList({ "FIR gain": "FIR:SUGGEST:FIR_GAIN" }),
    ),
  );
}

function tapsCard() {
  const taps = Array.from({ length: TAPS }, (_, tap) => {
    const name = `ADC:FIR:C${String(tap).padStart(2, "0")}`;
    const label = el("span", "hint", String(tap));
    return div("tap", label, entry(name, `Tap ${tap}`), readout(`${name}_RBV`));
  });
  return card(
    ["Taps and their read-backs", el("span", "hint", "−32768 … 32767; tap 0 is the newest sample")],
    div("taps", ...taps),
  );
}

/**
 * @param {boolean} wholeChain Whether to show the whole chain, or the FIR with its preview.
 * @param {"MAG" | "PHASE"} part
 */
function response(wholeChain, part) {
  const gain = wholeChain ? "Gain (DAC / ADC counts)" : "Gain (tap units)";
  return plot({
    x: "Frequency (kHz)",
    y: part === "MAG" ? gain : "Phase (deg)",
    xPv: "FIR:RESPONSE:FREQ",
    xFactor: 1e-3,
    yScale: part === "MAG" ? fromZero(1e-6) : FULL_CIRCLE,
    phase: part === "PHASE",
    hideTime: true,
    markFs: true,
    lines: wholeChain
      ? [{ label: "Chain", pv: `FIR:CHAIN:${part}` }]
      : [
          { label: "Loaded", pv: `FIR:RESPONSE:${part}` },
          { label: "Preview", pv: `FIR:PREVIEW:${part}`, style: "dashes" },
        ],
  });
}

function responseCard() {
  const plots = div("stack");
  const fill = region(plots);
  /** @type {[string, boolean][]} */
  const choices = [
    ["FIR alone", false],
    ["ADC to DAC", true],
  ];
  const menu = viewMenu("Response of", choices, (wholeChain) =>
    fill(() => [response(wholeChain, "MAG"), response(wholeChain, "PHASE")]),
  );
  return card(["Response", menu], plots);
}

export function filter() {
  const taps = plot({
    x: "Tap",
    y: "Coefficient",
    xScale: PADDED,
    hideTime: true,
    lines: [
      { label: "Loaded", pv: "ADC:FIR_RBV", style: "bars" },
      { label: "Preview", pv: "FIR:PREVIEW", style: "dashes" },
    ],
  });
  const loaded = card(
    "Loaded filter",
    inlineSetting("It is meant for", "FIR:LOOP_FREQ", "Hz"),
    inlineSetting("The phase that damps is", "FIR:DAMPING_PHASE", "deg"),
    message("FIR:GAIN_WARNING"),
  );
  return [
    div("column", designCard(), gainCard()),
    div("column", loaded, card("Taps", taps)),
    responseCard(),
    tapsCard(),
  ];
}
