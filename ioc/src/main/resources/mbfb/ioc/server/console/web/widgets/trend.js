// The beam's RMS over the last minutes. It is recorded whichever page is shown.

import { UNKNOWN, isValid, numberOf } from "../pv.js";
import { fullName, onRemoval, watch } from "../scope.js";
import { Chart } from "./chart.js";
import { fromZero } from "./plot.js";

/** @import { Ioc } from "../connection.js" */
/** @import { Pv } from "../pv.js" */

const SAMPLE_MS = 500;
const LONGEST_SECONDS = 600;
const SHORTEST_SECONDS = 30;

/** @type {number[]} */
const times = [];

/** @type {{ label: string, name: string, pv: Pv, values: (number | null)[] }[]} */
const lines = [];

const samples = new EventTarget();

/** @param {Ioc} ioc */
export function recordTrend(ioc) {
  const names = [["RMS of each capture", "BEAM:RMS"]];
  if (ioc.simulator) {
    names.push(["Simulator's true mode amplitude", "SIM:AMPLITUDE_RBV"]);
  }
  for (const [label, name] of names) {
    const line = { label, name, pv: UNKNOWN, values: [] };
    lines.push(line);
    watch(name, (pv) => (line.pv = pv));
  }
  // Each capture is drawn as one dot, because a line would make an old value look current.
  let shownCapture = -1;
  setInterval(() => {
    const now = Date.now() / 1000;
    const [{ pv: capture }] = lines;
    const isNew = shownCapture >= 0 && capture.time !== shownCapture;
    shownCapture = capture.error ? -1 : capture.time;
    times.push(now);
    lines.forEach(({ pv, values }, index) => {
      const value = index === 0 && !isNew ? NaN : numberOf(pv);
      values.push(Number.isNaN(value) ? null : value);
    });
    while (times[0] < now - LONGEST_SECONDS) {
      [times, ...lines.map(({ values }) => values)].forEach((column) => column.shift());
    }
    samples.dispatchEvent(new Event("sample"));
  }, SAMPLE_MS);
}

export function trend() {
  const chart = new Chart({
    x: "Time of day",
    y: "Beam motion (counts)",
    lines: lines.map(({ label }, index) => ({ label, style: index === 0 ? "dots" : "line" })),
    xScale: {
      time: true,
      range: (_, first, last) =>
        first === times[0] ? [Math.min(first, last - SHORTEST_SECONDS), last] : [first, last],
    },
    yScale: fromZero(2),
  });
  chart.element.dataset.pv = fullName(lines[0].name);
  const draw = () => chart.show([[...times], ...lines.map(({ values }) => [...values])], "");
  samples.addEventListener("sample", draw);
  onRemoval(() => samples.removeEventListener("sample", draw));
  draw();
  // An INVALID RMS only leaves a gap. The earlier points are still true, so the chart is not covered.
  watch(lines[0].name, (pv) => chart.showStateOf(isValid(pv) ? pv : { ...pv, severity: 0 }));
  return chart.element;
}
