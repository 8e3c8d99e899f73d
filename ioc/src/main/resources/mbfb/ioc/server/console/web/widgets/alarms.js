// The alarm list, and its count in the header. The records' info tags say which PVs are in it.

import { DISCONNECTED, put, subscribe } from "../connection.js";
import { button, div, el } from "../dom.js";
import { UNKNOWN, clockTime, isValid, stateOf, textOf, problemOf } from "../pv.js";
import { onRemoval } from "../scope.js";

/** @import { AlarmEntry, Ioc } from "../connection.js" */
/** @import { Pv } from "../pv.js" */
/** @typedef {AlarmEntry & { pv: Pv, reason: Pv }} Alarm */

/** The IOC allows a browser 1,024 subscriptions, and the pages need about half of them. */
const MOST_WATCHED = 500;

/** @type {Alarm[]} */
let watched = [];
let unwatchedCount = 0;
const changes = new EventTarget();

/**
 * Starts to watch the tagged PVs, for as long as the console is open. Call it once.
 * @param {Ioc} ioc
 */
export function watchAlarms(ioc) {
  let subscriptions = 0;
  watched = ioc.alarms
    .filter(({ reasonPv }) => (subscriptions += reasonPv ? 2 : 1) <= MOST_WATCHED)
    .map((entry) => ({ ...entry, pv: UNKNOWN, reason: UNKNOWN }));
  unwatchedCount = ioc.alarms.length - watched.length;
  for (const alarm of watched) {
    subscribe(alarm.name, { view: "brief" }, (pv) => {
      alarm.pv = pv;
      changes.dispatchEvent(new Event("change"));
    });
    if (alarm.reasonPv) {
      subscribe(alarm.reasonPv, { view: "brief" }, (pv) => {
        alarm.reason = pv;
        changes.dispatchEvent(new Event("change"));
      });
    }
  }
}

/**
 * Gives `listener` the PVs that are in alarm or may not be read, the worst first, now and after
 * each change. It gets null until the IOC has answered for all of them.
 * @param {(alarms: Alarm[] | null) => void} listener
 */
function onAlarms(listener) {
  // MAJOR and MINOR say what is wrong. INVALID usually follows from one of them, so it comes last.
  const rank = (/** @type {Pv} */ pv) => [0, 2, 3, 1][pv.severity];
  const report = () => {
    const alarms = watched
      .filter(({ pv }) => pv.error || (pv.severity > 0 && stateOf(pv) !== "unset"))
      .sort((one, other) => rank(other.pv) - rank(one.pv));
    listener(watched.some(({ pv }) => pv === UNKNOWN || pv.error === DISCONNECTED) ? null : alarms);
  };
  changes.addEventListener("change", report);
  onRemoval(() => changes.removeEventListener("change", report));
  report();
}

export function alarmSummary() {
  const summary = el("a", { className: "readout", href: "#overview" });
  onAlarms((alarms) => {
    summary.hidden = !alarms?.length;
    if (alarms?.length) {
      summary.dataset.state = stateOf(alarms[0].pv);
      summary.textContent = alarms.length === 1 ? "1 alarm" : `${alarms.length} alarms`;
    }
  });
  return summary;
}

/** @param {string} name */
function acknowledgeButton(name) {
  const refusal = el("span", { className: "refusal", role: "alert", hidden: true });
  const acknowledge = async () => {
    refusal.textContent = await put(name, "1");
    refusal.hidden = !refusal.textContent;
  };
  return div("control", button("Acknowledge", acknowledge), refusal);
}

/**
 * The summary and the guidance are left out for an INVALID PV, because its state is unknown.
 * @param {Alarm} alarm
 * @param {string} prefix
 */
function alarmRow({ name, summary, guidance, pv, reason, acknowledgePv }, prefix) {
  const severity = el("span", "readout", pv.error ? "UNKNOWN" : stateOf(pv).toUpperCase());
  severity.dataset.state = stateOf(pv);
  return div(
    "alarm",
    severity,
    el("b", {}, name.startsWith(prefix) ? name.slice(prefix.length) : name),
    el("time", {}, pv.time ? clockTime(pv.time) : ""),
    el("p", {}, isValid(pv) && !pv.meta.array ? textOf(pv) : problemOf(pv)),
    isValid(pv)
      ? el("p", "hint", isValid(reason) ? textOf(reason) : `${summary}. ${guidance}`)
      : "",
    acknowledgePv && !pv.error ? acknowledgeButton(acknowledgePv) : "",
  );
}

/** @param {string} prefix It is left out of the names. */
export function alarmList(prefix) {
  const list = div("alarms");
  onAlarms((alarms) => {
    /** @type {HTMLElement[]} */
    const rows = (alarms ?? []).map((alarm) => alarmRow(alarm, prefix));
    if (rows.length === 0) {
      rows.push(el("p", "hint", alarms ? "✓ None" : "Unknown while there is no connection"));
    }
    if (unwatchedCount > 0) {
      const limit = `${unwatchedCount} PVs are not watched: the limit is ${MOST_WATCHED}.`;
      rows.unshift(el("p", "hint", limit));
    }
    // A row that has not changed stays, or a busy alarm beside it would swallow a click on it.
    const old = [...list.children];
    old.slice(rows.length).forEach((row) => row.remove());
    rows.forEach((row, index) => {
      if (index >= old.length) {
        list.append(row);
      } else if (!old[index].isEqualNode(row)) {
        old[index].replaceWith(row);
      }
    });
  });
  return list;
}
