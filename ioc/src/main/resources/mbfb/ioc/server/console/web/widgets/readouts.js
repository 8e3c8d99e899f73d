// Widgets that show a PV. The style sheet gives each state a sign and a border beside its colour.

import { div, el } from "../dom.js";
import { isValid, numberOf, placeholderOf, stateOf, textOf, problemOf } from "../pv.js";
import { fullName, watch } from "../scope.js";

/** @import { Pv } from "../pv.js" */

/**
 * Updates an element's state and tooltip whenever the PV changes, and then calls `show`.
 * @template {HTMLElement} E
 * @param {E} element
 * @param {string} name
 * @param {(pv: Pv) => void} show
 */
export function bind(element, name, show) {
  const full = fullName(name);
  element.dataset.pv = full;
  watch(name, (pv) => {
    element.dataset.state = stateOf(pv);
    element.title = [full, pv.meta.description, pv.meta.help, problemOf(pv)]
      .filter(Boolean)
      .join("\n");
    show(pv);
  });
  return element;
}

/**
 * A value with its unit. One that is not live, or not valid, is not shown at all.
 * @param {string} name
 * @param {(pv: Pv) => string} format
 */
export function readout(name, format = textOf) {
  const element = el("span", "readout");
  return bind(element, name, (pv) => {
    if (isValid(pv)) {
      const unit = pv.meta.units && el("small", {}, ` ${pv.meta.units}`);
      element.replaceChildren(format(pv), unit);
    } else {
      element.textContent = placeholderOf(pv);
    }
  });
}

/**
 * @param {number} digits
 * @returns {(pv: Pv) => string}
 */
export function hex(digits) {
  return (pv) => `0x${(numberOf(pv) >>> 0).toString(16).toUpperCase().padStart(digits, "0")}`;
}

/**
 * A front-panel LED, with its colour in words.
 * @param {string} name
 */
export function led(name) {
  const element = el("span", "readout led");
  return bind(element, name, (pv) => {
    element.dataset.colour = isValid(pv) ? textOf(pv).toLowerCase() : "";
    element.textContent = isValid(pv) ? textOf(pv) : placeholderOf(pv);
  });
}

/**
 * A sentence from the IOC. It takes no room while it is empty.
 * @param {string} name
 */
export function message(name) {
  const element = el("p", "message");
  return bind(element, name, (pv) => {
    element.textContent = stateOf(pv) === "unset" ? "" : textOf(pv);
    element.hidden = !element.textContent;
  });
}

/**
 * Why a value is INVALID or in doubt, while it is.
 * @param {string} name
 */
export function whyInAlarm(name) {
  const element = el("span", "hint");
  watch(
    name,
    (pv) => (element.textContent = ["invalid", "minor"].includes(stateOf(pv)) ? pv.reason : ""),
  );
  return element;
}

/** @param {string} name A percentage. */
export function progress(name) {
  const bar = el("progress", { max: 100, ariaLabel: "Progress" });
  return bind(bar, name, (pv) => (bar.value = numberOf(pv) || 0));
}

/**
 * Values, each beside its label.
 * @param {Record<string, string | Node>} items A PV's name, or any widget.
 */
export function valueList(items) {
  return el(
    "dl",
    "value-list",
    ...Object.entries(items).map(([label, item]) =>
      div("", el("dt", {}, label), el("dd", {}, typeof item === "string" ? readout(item) : item)),
    ),
  );
}

/**
 * Values in large type, each under its label.
 * @param {Record<string, string | Node>} items
 */
export function largeValues(items) {
  const list = valueList(items);
  list.className = "large-values";
  return list;
}
