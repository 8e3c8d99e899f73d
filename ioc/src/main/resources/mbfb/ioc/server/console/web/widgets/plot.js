// Plots array PVs against another array PV, or against their index.

import { clockTime, isValid, numberOf } from "../pv.js";
import { fullName, watchAll } from "../scope.js";
import { calibrated } from "./calibration.js";
import { Chart } from "./chart.js";

/** @import { Unit } from "./calibration.js" */
/** @import { Line, Shape } from "./chart.js" */

/**
 * @typedef {object} Source
 * @property {string} [xPv]
 * @property {number} [xFactor] Converts the unit of `xPv` to that of the axis.
 * @property {number} [yFactor] The same for the lines.
 * @property {boolean} [markFs] Whether to mark the synchrotron frequency, on an axis of hertz times `xFactor`.
 * @property {number} [xMax] Where the axis ends.
 * @property {(Line & { pv: string })[]} lines The plot shows the alarm state of the first one.
 * @property {boolean} [phase] Whether the values are degrees that wrap around.
 * @property {boolean} [hideTime] Whether to leave the time stamp out.
 */

/**
 * A scale from zero that reaches at least `least`, so that noise does not fill the plot.
 * @param {number} least
 * @returns {uPlot.Scale}
 */
export function fromZero(least) {
  return { range: (_, __, highest) => [0, Math.max(least, highest * 1.1)] };
}

/** @type {uPlot.Scale} */
export const LOGARITHMIC = { distr: 3 };

/** @type {uPlot.Scale} Leaves room for the first and the last bar. */
export const PADDED = { range: (_, lowest, highest) => [lowest - 0.6, highest + 0.6] };

/**
 * Marks the newest measured fs or, until there is one, the frequency that the filter is meant for.
 * @param {Chart} chart
 * @param {number} xFactor
 */
function markFs(chart, xFactor) {
  watchAll(["FIR:LOOP_FREQ_RBV", "BEAM:FS", "GD:FS", "TUNEUP:FS"], ([meant, ...measured]) => {
    const [newest] = measured
      .filter((pv) => isValid(pv) && pv.severity === 0)
      .sort((one, other) => other.time - one.time);
    const hertz = numberOf(newest ?? meant);
    const when = newest ? `measured at ${clockTime(newest.time)}` : "assumed";
    chart.mark(hertz * xFactor, `fs ${hertz.toFixed(0)} Hz, ${when}`);
  });
}

/** @param {Omit<Shape, "lines"> & Source} source */
export function plot(source) {
  const { xPv, xFactor = 1, yFactor = 1, xMax = Infinity, lines, yScale, phase, hideTime } = source;
  const chart = new Chart({ ...source, integerX: !xPv });
  chart.element.dataset.pv = fullName(lines[0].pv);
  const names = [...lines.map(({ pv }) => pv), ...(xPv ? [xPv] : [])];
  chart.element.dataset.otherPvs = names.slice(1).map(fullName).join(" ");

  /** @param {Float32Array} values */
  const withGaps = (values) => (/** @type {unknown} */ _, /** @type {number} */ index) => {
    const value = values[index];
    const drawable = Number.isFinite(value) && (yScale !== LOGARITHMIC || value > 0);
    return drawable && !(phase && Math.abs(value - values[index - 1]) > 180)
      ? value * yFactor
      : null;
  };

  watchAll(
    names,
    (pvs) => {
      const [first] = pvs;
      const axis = pvs[lines.length];
      const usable = isValid(first) && (!axis || isValid(axis));
      const x = Array.from(usable ? (axis ?? first).numbers : [], (value, index) =>
        axis ? value * xFactor : index * first.step,
      ).filter((value) => value <= xMax);
      const ys = lines.map((_, index) =>
        x.map(isValid(pvs[index]) ? withGaps(pvs[index].numbers) : () => null),
      );
      chart.show([x, ...ys], usable && first.time && !hideTime ? clockTime(first.time) : "");
      chart.showStateOf(isValid(first) && !usable ? axis : first);
    },
    { view: "trace" },
  );
  if (source.markFs) {
    markFs(chart, xFactor);
  }
  return chart.element;
}

/** @type {[string, boolean][]} The choices of whether an envelope's scale is logarithmic. */
export const ENVELOPE_SCALES = [
  ["Linear", false],
  ["Logarithmic", true],
];

/**
 * @param {Unit} unit
 * @param {boolean} logarithmic
 */
export function envelopeAxes({ name, perCount }, logarithmic) {
  return {
    x: "Time from closing the loop (ms)",
    y: `Mode amplitude (${name})`,
    yScale: logarithmic ? LOGARITHMIC : fromZero(0.1 * perCount),
  };
}

/**
 * A mode's amplitude while the loop is open and after it has closed, with both fits.
 * @param {"GD" | "TUNEUP"} procedure
 */
export function transientPlot(procedure, logarithmic = false) {
  return calibrated((unit) =>
    plot({
      ...envelopeAxes(unit, logarithmic),
      xPv: `${procedure}:TIME`,
      yFactor: unit.perCount,
      lines: [
        { label: "Measured", pv: `${procedure}:ENVELOPE`, style: "dots" },
        { label: "Fit", pv: `${procedure}:FIT`, style: "bold" },
      ],
    }),
  );
}

export function modesPlot() {
  return calibrated(({ name, perCount }) =>
    plot({
      x: "Coupled-bunch mode",
      y: `Amplitude (${name})`,
      yFactor: perCount,
      yScale: fromZero(0.5 * perCount),
      lines: [{ label: "Amplitude", pv: "BEAM:MODES", style: "bars" }],
    }),
  );
}
