// Settings in rows: the label, the setpoint, the read-back with its unit, and the range.

import { div, el } from "../dom.js";
import { watch } from "../scope.js";
import { entry } from "./controls.js";
import { readout } from "./readouts.js";

/** @param {number} limit */
function formatLimit(limit) {
  const text = Math.abs(limit) >= 1e7 ? limit.toExponential().replace("+", "") : String(limit);
  return text.replace(/^-/, "−");
}

/** @param {string} name */
function range(name) {
  const element = el("span", "range");
  watch(name, ({ meta }) => {
    element.textContent = meta.kind === "enum" ? "" : meta.range.map(formatLimit).join(" … ");
  });
  return element;
}

/** @param {Record<string, string>} names Each setpoint, by its label. */
export function settings(names) {
  const rows = Object.entries(names).map(([label, name]) =>
    div("setting", el("span", {}, label), entry(name, label), readout(`${name}_RBV`), range(name)),
  );
  const titles = ["", "Set", "Read-back", "Range"].map((title) => el("span", {}, title));
  return div("settings", div("setting titles", ...titles), ...rows);
}

/**
 * A setpoint for a toolbar or a heading, with no read-back.
 * @param {string} label
 * @param {string} name
 * @param {string} after
 */
export function inlineSetting(label, name, after = "") {
  return div("inline", label, entry(name, label), after);
}
