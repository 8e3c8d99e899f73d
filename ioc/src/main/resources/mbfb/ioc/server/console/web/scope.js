// Ties monitors to the part of the page that shows them, so that they end with it.

import { subscribe } from "./connection.js";
import { UNKNOWN } from "./pv.js";

/** @import { View } from "./connection.js" */
/** @import { Pv } from "./pv.js" */

/** @type {{ prefix: string, cleanups: (() => void)[] }} The part that is being built. */
let current = { prefix: "", cleanups: [] };

/**
 * Gives a function that fills `host` anew, and ends what its last content had started.
 * @param {Element} host
 * @param {string} [prefix] What the content's PV names are short for; by default, as around it.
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
