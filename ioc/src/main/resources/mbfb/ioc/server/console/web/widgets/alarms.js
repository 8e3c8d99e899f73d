// The alarms that an operator of the feedback has to know of.

import { div, el } from "../dom.js";
import { clockTime, isValid, stateOf, textOf, troubleOf } from "../pv.js";
import { watchAll } from "../scope.js";

/** @import { Pv } from "../pv.js" */

const OF_EACH_BOARD = ["ONLINE", "CLOCK_LOCK", "DVALID", "ERROR", "LAST_ADDR_RBV"];
const NAMES = [
  "FB:STATE",
  ...OF_EACH_BOARD.flatMap((name) => [`ADC:${name}`, `DAC:${name}`]),
  "ADC:FIR_RBV",
  "DAC:FIFO_OVERFLOW",
  "DAC:FIFO_FULL",
  "SELFTEST:STATE",
  "GD:STATE",
  "TUNEUP:STATE",
  "EXCITE:STATE",
  "PM:WATCH",
  "PM:MESSAGE",
  "STATE:STATUS",
  "IOC:ACF_STATUS",
];

/**
 * Reports those in alarm, the worst first; or null while it cannot know.
 * @param {(alarms: { name: string, pv: Pv }[] | null) => void} listener
 */
function watchAlarms(listener) {
  // MAJOR says what is wrong, and INVALID mostly follows from that.
  const rank = (/** @type {Pv} */ pv) => [0, 2, 3, 1][pv.severity];
  watchAll(NAMES, (pvs) => {
    const alarms = pvs
      .map((pv, index) => ({ name: NAMES[index], pv }))
      .filter(({ pv }) => pv.severity > 0 && stateOf(pv) !== "unset")
      .sort((one, other) => rank(other.pv) - rank(one.pv));
    listener(pvs.every((pv) => pv.error) ? null : alarms);
  });
}

export function alarmSummary() {
  const summary = el("a", { className: "readout", href: "#overview" });
  watchAlarms((alarms) => {
    summary.hidden = !alarms?.length;
    if (alarms?.length) {
      summary.dataset.state = stateOf(alarms[0].pv);
      summary.textContent = alarms.length === 1 ? "1 alarm" : `${alarms.length} alarms`;
    }
  });
  return summary;
}

export function alarmList() {
  const list = div("alarms");
  watchAlarms((alarms) => {
    const rows = (alarms ?? []).map(({ name, pv }) => {
      const severity = el("span", "readout", stateOf(pv).toUpperCase());
      severity.dataset.state = stateOf(pv);
      const text = isValid(pv) && !pv.meta.array ? textOf(pv) : troubleOf(pv);
      const time = el("time", {}, pv.time ? clockTime(pv.time) : "");
      return div("alarm", severity, el("b", {}, name), time, el("p", {}, text));
    });
    const none = el("p", "hint", alarms ? "✓ None" : "Unknown while there is no connection");
    list.replaceChildren(...(rows.length > 0 ? rows : [none]));
  });
  return list;
}
