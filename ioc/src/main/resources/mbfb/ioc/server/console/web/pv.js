// What a page knows of a PV, and how that is put into words.

/**
 * @typedef {object} Meta
 * @property {"text" | "enum" | "real" | "whole"} kind
 * @property {boolean} array
 * @property {string} description
 * @property {string} help
 * @property {string} warning What to confirm before a put; empty if there is no need to ask.
 * @property {string[]} warningValues The enum indices that need the warning; empty for every put.
 * @property {string} warningCondition A PV that makes the warning needless while it is 0, or empty.
 * @property {string} units
 * @property {number} precision
 * @property {string} denial Why it cannot be written; empty if it can.
 * @property {string[]} labels
 * @property {number[]} range The lowest and highest value to put; empty if it has none.
 */

/**
 * @typedef {object} Pv
 * @property {string} error Why there is no live value; empty if there is one.
 * @property {Meta} meta
 * @property {number} severity
 * @property {string} status
 * @property {string} reason
 * @property {number} time Unix milliseconds; 0 if never set.
 * @property {number} length The number of elements in the IOC.
 * @property {string[]} texts A scalar, or the start of an array.
 * @property {Float32Array} numbers An array that came as binary.
 * @property {number} step How many elements one point of `numbers` stands for; in a map, the turns per row.
 * @property {number} first The turn of a map's first row.
 */

/** @typedef {"ok" | "minor" | "major" | "invalid" | "unset" | "quiet" | "offline"} State */

/** @type {Pv} */
export const UNKNOWN = {
  error: "connecting",
  meta: {
    kind: "text",
    array: false,
    description: "",
    help: "",
    warning: "",
    warningValues: [],
    warningCondition: "",
    units: "",
    precision: 0,
    denial: "",
    labels: [],
    range: [],
  },
  severity: 0,
  status: "",
  reason: "",
  time: 0,
  length: 0,
  texts: [],
  numbers: new Float32Array(),
  step: 1,
  first: 0,
};

/** @type {State[]} */
const SEVERITIES = ["ok", "minor", "major", "invalid"];

/** @type {Partial<Record<State, string>>} */
const PLACEHOLDERS = { offline: "– –", unset: "no data", quiet: "quiet" };

/**
 * @param {Pv} pv
 * @returns {State}
 */
export function stateOf(pv) {
  if (pv.error) {
    return "offline";
  }
  // A user's own record may well be INVALID and LOW, so the reason has to agree.
  if (pv.severity >= 3 && pv.status === "LOW" && pv.reason.includes("quiet")) {
    return "quiet";
  }
  return pv.severity >= 3 && pv.status === "UDF" ? "unset" : (SEVERITIES[pv.severity] ?? "invalid");
}

/**
 * The text that replaces a value that is not live or not valid.
 * @param {Pv} pv
 */
export function placeholderOf(pv) {
  return PLACEHOLDERS[stateOf(pv)] ?? "INVALID";
}

/** @param {Pv} pv */
export function isValid(pv) {
  return !pv.error && pv.severity < 3;
}

/**
 * NaN unless the value is live and valid.
 * @param {Pv} pv
 */
export function numberOf(pv) {
  return isValid(pv) ? Number(pv.texts[0]) : NaN;
}

/**
 * The value for reading, without its unit.
 * @param {Pv} pv
 */
export function textOf({ meta, texts, length }) {
  const shown = texts.map((text) => {
    if (meta.kind === "enum") {
      return meta.labels[Number(text)] || text;
    }
    return meta.kind === "real" ? formatReal(Number(text), meta.precision) : text;
  });
  return shown.join(" ") + (length > texts.length ? ` … ${length} in all` : "");
}

/**
 * Formats a number. If the record gives no precision, a small number is still not shown as 0.
 * @param {number} number
 * @param {number} precision
 */
function formatReal(number, precision) {
  const size = Math.abs(number);
  if (size >= 1e12 || (precision <= 0 && size < 1)) {
    return String(Number(number.toPrecision(4)));
  }
  return number.toFixed(Math.max(0, Math.min(precision, 17))).replace(/^-(?=[0.]+$)/, "");
}

/**
 * The alarm, or the lack of a connection, in words; empty if all is well.
 * @param {Pv} pv
 */
export function problemOf(pv) {
  if (pv.error || pv.severity === 0) {
    return pv.error;
  }
  const state = stateOf(pv);
  return state === "unset"
    ? pv.reason || "no value yet"
    : `${state.toUpperCase()}: ${pv.reason || pv.status}`;
}

/**
 * The time of day, with the date unless it is today's.
 * @param {number} time Unix milliseconds
 */
export function clockTime(time) {
  const date = new Date(time);
  // Swedish is the locale that writes ISO 8601.
  const today = date.toDateString() === new Date().toDateString();
  return today ? date.toLocaleTimeString("sv") : date.toLocaleString("sv");
}
