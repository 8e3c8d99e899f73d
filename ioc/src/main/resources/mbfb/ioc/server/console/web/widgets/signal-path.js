// The signal's path from the pickup to the kicker, with each stage's state.

import { div, el } from "../dom.js";
import { numberOf, stateOf } from "../pv.js";
import { watchAll } from "../scope.js";
import { valueList, led } from "./readouts.js";

/** @import { Pv } from "../pv.js" */

/** The PVs that say whether a stage passes the signal on, each with the values at which it does. */
const ADC_RUNS = { "ADC:CLOCK_LOCK": [1], "ADC:ACQ_ENABLE_RBV": [1] };
const FILTERS_FED = { ...ADC_RUNS, "ADC:COMMUTE_RBV": [0, 1, 2] };
const LINK_UP = { "ADC:DVALID": [1], "DAC:DVALID": [1], "DAC:FIFO_OVERFLOW": [0] };
const DAC_RUNS = { "DAC:CLOCK_LOCK": [1], "DAC:ACQ_ENABLE_RBV": [1], "DAC:STARTED": [1] };
const KICKS_PASS = { ...DAC_RUNS, "DAC:COMMUTE_RBV": [0, 1, 2] };

/**
 * An arrow, which is broken where the signal stops.
 * @param {Record<string, number[]>} conditions
 */
function wire(conditions) {
  const element = div("wire");
  const wanted = Object.values(conditions);
  element.role = "img";
  watchAll(Object.keys(conditions), (pvs) => {
    const passes = pvs.every((pv, index) => wanted[index].includes(numberOf(pv)));
    const known = pvs.every((pv) => !Number.isNaN(numberOf(pv)));
    element.dataset.signal = !known ? "unknown" : passes ? "passes" : "stops";
    element.title = element.ariaLabel = `Signal: ${element.dataset.signal}`;
  });
  return element;
}

/**
 * @param {string} title
 * @param {string} page Where its settings are.
 * @param {Record<string, string | Node>} values
 * @param {string[]} alarms The PVs whose worst alarm sets the colour of its frame.
 */
function stage(title, page, values, alarms) {
  const element = div("stage", el("a", { href: `#${page}` }, title), valueList(values));
  const weight = (/** @type {Pv} */ pv) => (pv.error ? 4 : [0, 1, 3, 2][pv.severity]);
  watchAll(alarms, (pvs) => {
    element.dataset.state = stateOf(pvs.reduce((a, b) => (weight(b) > weight(a) ? b : a)));
  });
  return element;
}

/** @param {"ADC" | "DAC"} board */
function boardStage(board) {
  const values = {
    Board: `${board}:ONLINE`,
    Clock: `${board}:CLOCK_LOCK`,
    "LED X": led(`${board}:LED_X`),
    "LED Z": led(`${board}:LED_Z`),
  };
  return stage(board, "boards", values, [`${board}:ONLINE`, `${board}:CLOCK_LOCK`]);
}

export function signalPath() {
  const pickup = {
    RMS: "BEAM:RMS",
    Peak: "BEAM:PEAK",
    Clipping: "ADC:CLIPPING",
    Headroom: "FIR:HEADROOM",
  };
  const iir = { Gain: "ADC:IIR_GAIN_RBV", Suggested: "FIR:SUGGEST:IIR_GAIN" };
  const fir = {
    Gain: "ADC:FIR_GAIN_RBV",
    "Selected bunch": "ADC:BUNCH_SELECT_RBV",
    "Bunch gain": "ADC:BUNCH_GAIN_RBV",
  };
  const link = { Delay: "ADC:DELAY_RBV", Link: "DAC:DVALID", FIFO: "DAC:FIFO_OVERFLOW" };
  const kicker = { Loop: "FB:LOOP_RBV", Gain: "FIR:LOOP_GAIN", Phase: "FIR:LOOP_PHASE" };
  return div(
    "path",
    stage("Pickup", "beam", pickup, ["ADC:ONLINE", "FB:HEALTH"]),
    wire({ "ADC:ONLINE": [1] }),
    boardStage("ADC"),
    wire(ADC_RUNS),
    stage("IIR filter", "boards", iir, ["ADC:IIR_GAIN_RBV"]),
    wire(FILTERS_FED),
    stage("FIR filter", "filter", fir, ["ADC:FIR_RBV"]),
    wire({ ...FILTERS_FED, "ADC:FPDP_RESET_RBV": [0] }),
    stage("Delay", "boards", link, Object.keys(LINK_UP)),
    wire(LINK_UP),
    boardStage("DAC"),
    wire(KICKS_PASS),
    stage("Kicker", "filter", kicker, ["FB:STATE"]),
  );
}
