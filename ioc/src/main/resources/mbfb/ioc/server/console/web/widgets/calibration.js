// The unit of the beam's amplitudes: counts, or degrees of RF phase once BEAM:CALIBRATION is set.

import { div } from "../dom.js";
import { numberOf } from "../pv.js";
import { fullName, region, watchAll } from "../scope.js";
import { readout } from "./readouts.js";

/** @typedef {{ name: string, perCount: number }} Unit */

/** @type {Unit} */
export const COUNTS = { name: "counts", perCount: 1 };

/**
 * @param {number} calibration Counts for one degree; 0 or NaN if that is not known.
 * @returns {Unit}
 */
export function unitOf(calibration) {
  return calibration > 0 ? { name: "deg", perCount: 1 / calibration } : COUNTS;
}

/**
 * Builds a widget, and builds it anew whenever the calibration changes.
 * @param {(unit: Unit) => Node} build
 * @param {boolean} ofRam Whether it shows the RAM's counts, which are the pickup's only if raw.
 */
export function calibrated(build, ofRam = false) {
  const host = div("contents");
  const fill = region(host);
  let shown = 0;
  fill(() => [build(COUNTS)]);
  watchAll(["BEAM:CALIBRATION_RBV", ...(ofRam ? ["FB:ADC_RAM"] : [])], ([pv, ram]) => {
    const calibration = ram && ram.texts[0] !== "raw" ? NaN : numberOf(pv);
    if (calibration >= 0 && calibration !== shown) {
      shown = calibration;
      fill(() => [build(unitOf(calibration))]);
    }
  });
  return host;
}

/**
 * An amplitude's PV or, with a calibration, its twin in degrees.
 * @param {string} name
 */
export function amplitude(name) {
  const host = calibrated((unit) => readout(unit === COUNTS ? name : `${name}_DEG`));
  host.dataset.otherPvs = fullName(`${name}_DEG`);
  return host;
}
