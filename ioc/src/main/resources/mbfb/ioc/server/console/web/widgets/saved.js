// Shows the PVs of one saved measurement, or of two for comparison.

import { card, div, el, viewMenu } from "../dom.js";
import { region } from "../scope.js";
import { COUNTS, unitOf } from "./calibration.js";
import { Chart } from "./chart.js";
import { modeMap } from "./heat-map.js";
import { ENVELOPE_SCALES, LOGARITHMIC, envelopeAxes } from "./plot.js";

/** @import { Unit } from "./calibration.js" */
/** @import { Line, Shape } from "./chart.js" */

/** @typedef {Record<string, string | number | (number | null)[] | null>} Pvs Null is INVALID. */
/** @typedef {{ procedure: string, title: string, settings: Pvs, results: Pvs, outside: Pvs }} Saved */
/** @typedef {{ pv: string, style: Line["style"], suffix?: string }} Curve */

const digits = new Intl.NumberFormat("en", { maximumSignificantDigits: 5, useGrouping: false });

/**
 * @param {Saved} saved
 * @param {string} name
 */
function arrayOf({ results }, name) {
  const value = results[name];
  return Array.isArray(value) ? value : [];
}

/**
 * Each file has its own calibration. Degrees are used only if all of them have one.
 * @param {Saved[]} all
 */
function unitsOf(all) {
  const units = all.map(({ settings }) => unitOf(Number(settings["BEAM:CALIBRATION"])));
  return units.includes(COUNTS) ? units.map(() => COUNTS) : units;
}

/**
 * Plots some curves of each measurement, in that measurement's colour.
 * @param {Saved[]} all
 * @param {Omit<Shape, "lines"> & { xPv?: string, units?: Unit[] }} shape
 * @param {Curve[]} curves
 */
function overlaid(all, { xPv, units, ...shape }, curves) {
  const lines = all.flatMap(({ title }, colour) =>
    curves.map(({ style, suffix }) => ({ label: suffix ?? title, style, colour })),
  );
  const tables = all.map((saved, index) => {
    const x = arrayOf(saved, xPv ?? curves[0].pv).map((value, i) => (xPv ? Number(value) : i));
    const ys = curves.map(({ pv }) =>
      x.map((_, i) => {
        const value = arrayOf(saved, pv)[i] ?? null;
        const drawable = value !== null && (shape.yScale !== LOGARITHMIC || value > 0);
        return drawable ? value * (units?.[index].perCount ?? 1) : null;
      }),
    );
    return /** @type {uPlot.AlignedData} */ ([x, ...ys]);
  });
  const chart = new Chart({ ...shape, lines, integerX: !xPv });
  const doubts = all.map(({ results }) => results[`${curves[0].pv}.AMSG`]).filter(Boolean);
  chart.show(uPlot.join(tables), doubts.length > 0 ? `▲ ${doubts.join("; ")}` : "");
  return chart.element;
}

/**
 * @param {Saved[]} all
 * @param {string} pv
 * @param {string} y
 */
function byMode(all, pv, y) {
  /** @type {Curve[]} */
  const curves = [{ pv, style: "dots" }];
  if (`${pv}_ERROR` in all[0].results) {
    curves.push({ pv: `${pv}_ERROR`, style: "line", suffix: "Error bound" });
  }
  return overlaid(all, { x: "Coupled-bunch mode", y }, curves);
}

/** @param {Saved[]} all */
function envelopeCard(all) {
  const [{ procedure }] = all;
  const units = unitsOf(all);
  const host = div("stack");
  const fill = region(host);
  const menu = viewMenu("Scale", ENVELOPE_SCALES, (log) =>
    fill(() => [
      overlaid(all, { ...envelopeAxes(units[0], log), xPv: `${procedure}:TIME`, units }, [
        { pv: `${procedure}:ENVELOPE`, style: "dots" },
        { pv: `${procedure}:FIT`, style: "bold", suffix: "Fit" },
      ]),
    ]),
  );
  return card(["Envelope and fits", menu], host);
}

/** @param {Saved[]} all */
function modesCard(all) {
  const host = div("stack");
  const fill = region(host);
  /** @type {[string, () => Node][]} */
  const views = all.map((saved, index) => [
    `Map of ${saved.title}`,
    () => {
      const map = modeMap(unitsOf(all)[index]);
      const numbers = (/** @type {string} */ pv) => Float32Array.from(arrayOf(saved, pv), Number);
      map.show(numbers("GD:MAP"), numbers("GD:TIME"), "");
      return map.chart.element;
    },
  ]);
  views.push(
    ["Growth", () => byMode(all, "GD:MODES:GROWTH", "Growth (1/s)")],
    ["Damping", () => byMode(all, "GD:MODES:DAMPING", "Damping (1/s)")],
  );
  return card(["All modes", viewMenu("View", views, (view) => fill(() => [view()]))], host);
}

/**
 * @param {Saved[]} all
 * @param {string} pv
 * @param {string} y
 */
function bySetting(all, pv, y) {
  return overlaid(all, { x: "Setting", y, xPv: "SCAN:SETTINGS" }, [{ pv, style: "bold" }]);
}

/** @type {Record<string, (all: Saved[]) => Node[]>} */
const PLOTS = {
  GD: (all) => [envelopeCard(all), modesCard(all)],
  TUNEUP: (all) => [envelopeCard(all)],
  SWEEP: (all) => [
    card("Loop open", byMode(all, "SWEEP:GROWTH", "Growth (1/s)")),
    card("Loop closed", byMode(all, "SWEEP:DAMPING", "Damping (1/s)")),
    card("Frequency shift on closing the loop", byMode(all, "SWEEP:FS_SHIFT", "Shift (Hz)")),
  ],
  SCAN: (all) => [
    card("Damping, signal or kick", bySetting(all, "SCAN:FIGURE", "Figure")),
    card("Shift or spill", bySetting(all, "SCAN:SECOND", "Second figure")),
  ],
};

/** @param {Saved[]} all Measurements of one kind. */
export function savedPlots(all) {
  const cards = all.some(({ results }) => Object.keys(results).length > 0)
    ? PLOTS[all[0].procedure]?.(all)
    : undefined;
  return cards ?? [card(all[0].title, el("p", "hint", "It has no results to plot."))];
}

/**
 * @param {Pvs} pvs
 * @param {string} name
 */
function cell(pvs, name) {
  const value = pvs[name];
  const severity = pvs[`${name}.SEVR`];
  const sign = { MINOR: "▲ ", MAJOR: "■ " }[String(severity)] ?? "";
  const words =
    typeof value === "number" && !Number.isInteger(value) ? digits.format(value) : value;
  const text = severity === "INVALID" ? "INVALID" : sign + [words ?? "–"].flat().join(" ");
  return el("td", { title: String(pvs[`${name}.AMSG`] ?? "") }, text);
}

/**
 * A table of the results that are not arrays, the outside PVs and the settings. Of two
 * measurements, it lists only the settings that differ.
 * @param {Saved[]} all
 */
export function savedValues(all) {
  /** @param {"results" | "outside" | "settings"} group */
  const rows = (group) =>
    [...new Set(all.flatMap((saved) => Object.keys(saved[group])))]
      .filter((name) => !/\.(SEVR|AMSG)$/.test(name))
      .filter((name) => {
        const values = all.map((saved) => saved[group][name]);
        return group === "settings"
          ? all.length === 1 || String(values[0]) !== String(values[1])
          : !values.some((value) => Array.isArray(value) && value.length > 16);
      })
      .map((name) => el("tr", {}, el("th", {}, name), ...all.map((one) => cell(one[group], name))));
  /** @type {[string, HTMLElement[]][]} */
  const parts = [
    ["Result", rows("results")],
    ["Outside PV", rows("outside")],
    [all.length === 1 ? "Setting" : "Setting that differs", rows("settings")],
  ];
  const heading = (/** @type {string} */ label) =>
    el("tr", "hint", ...[label, ...all.map(({ title }) => title)].map((s) => el("th", {}, s)));
  return el(
    "table",
    "saved-values",
    ...parts.flatMap(([label, found]) => (found.length > 0 ? [heading(label), ...found] : [])),
  );
}
