// Ties monitors to the part of the page that shows them, so that they end with it.

import { subscribe } from "./connection.js";
import { UNKNOWN } from "./pv.js";

/** @import { View } from "./connection.js" */
/** @import { Pv } from "./pv.js" */

/** @type {{ prefix: string, cleanups: (() => void)[] }} The part that is being built. */
let current = { prefix: "", cleanups: [] };

/**
 * Returns a function that replaces the content of `host`, and ends the monitors of the old content.
 * @param {Element} host
 * @param {string} [prefix] The prefix of the content's PV names; by default that of the enclosing region.
 */
export function region(host, prefix = current.prefix) {
  /** @type {(() => void)[]} */
  const cleanups = [];
  const clear = () => cleanups.splice(0).forEach((cleanup) => cleanup());
  onRemoval(clear);
  return (/** @type {() => (Node | string)[]} */ build) => {
    clear();
    const outer = current;
    current = { prefix, cleanups };
    try {
      host.replaceChildren(...build());
    } finally {
      current = outer;
    }
  };
}

/** @param {() => void} cleanup */
export function onRemoval(cleanup) {
  current.cleanups.push(cleanup);
}

/** @param {string} name */
export function fullName(name) {
  return current.prefix + name;
}

/**
 * @param {string} name
 * @param {(pv: Pv) => void} listener
 * @param {View} view
 */
export function watch(name, listener, view = { view: "brief" }) {
  onRemoval(subscribe(fullName(name), view, listener));
}

/**
 * Tells `listener` of all the PVs whenever one changes.
 * @param {string[]} names
 * @param {(pvs: Pv[]) => void} listener
 * @param {View} [view]
 */
export function watchAll(names, listener, view) {
  const pvs = names.map(() => UNKNOWN);
  names.forEach((name, index) => {
    const update = (/** @type {Pv} */ pv) => {
      pvs[index] = pv;
      listener(pvs);
    };
    watch(name, update, view);
  });
}
