// The measurements that the IOC has saved: a list, and one of them reopened or two overlaid.

import { button, card, div, el } from "../dom.js";
import { clockTime } from "../pv.js";
import { fullName, region, watch } from "../scope.js";
import { message, readout } from "../widgets/readouts.js";
import { savedPlots, savedValues } from "../widgets/saved.js";

/** @import { Saved } from "../widgets/saved.js" */

/**
 * @typedef {object} Entry A file that cannot be read has no procedure and no time.
 * @property {string} name
 * @property {number} bytes
 * @property {string} [procedure]
 * @property {string} [time]
 * @property {string} outcome
 * @property {string} message
 * @property {string} [remarks]
 */

const FOLDER = "files/measurements/";

/** @type {Record<string, string>} */
const TITLES = { GD: "Grow/damp", TUNEUP: "Tune-up", SWEEP: "Sweep", SCAN: "Scan" };

/** @type {Entry[]} The open measurement and the overlaid one, while other pages are shown too. */
let chosen = [];

/** @param {Entry} entry */
function titleOf({ procedure = "File", time }) {
  return `${TITLES[procedure] ?? procedure} ${time ? clockTime(Date.parse(time)) : ""}`;
}

/** @param {string} path */
async function fetchJson(path) {
  const reply = await fetch(FOLDER + path);
  if (!reply.ok) {
    throw new Error(await reply.text());
  }
  return reply.json();
}

/**
 * @param {Entry} entry
 * @returns {Promise<Saved>}
 */
async function load(entry) {
  const pvs = await fetchJson(`${encodeURIComponent(entry.name)}.json`);
  return { ...pvs, procedure: entry.procedure, title: titleOf(entry) };
}

/**
 * @param {Entry} entry
 * @param {(entries: Entry[]) => void} choose
 */
function row(entry, choose) {
  const [opened] = chosen;
  const place = chosen.findIndex(({ name }) => name === entry.name);
  const open = button("Open", () => choose([entry]));
  open.ariaPressed = String(place === 0);
  open.disabled = !entry.procedure;
  const overlay = button("Overlay", () => choose(place === 1 ? [opened] : [opened, entry]));
  overlay.ariaPressed = String(place === 1);
  overlay.disabled = !opened || place === 0 || opened.procedure !== entry.procedure;
  const href = FOLDER + encodeURIComponent(entry.name);
  const size = `.h5, ${Math.ceil(entry.bytes / 1e6)} MB`;
  const words = [entry.outcome === "done" ? "" : entry.outcome, entry.message, entry.remarks];
  const element = div(
    "saved",
    el("strong", {}, titleOf(entry)),
    el("a", { href, download: entry.name }, size),
    div("toggle", open, overlay),
    el("p", "hint", words.filter(Boolean).join(": ")),
  );
  element.dataset.name = entry.name;
  return element;
}

export function history() {
  const [list, values, plots] = [div("files"), div("files"), div("column")];
  list.dataset.otherPvs = fullName("HISTORY:FILE");
  const fillPlots = region(plots);
  const showHint = (/** @type {string} */ hint) => {
    values.replaceChildren();
    fillPlots(() => [card("Past measurements", el("p", "hint", hint))]);
  };
  /** @type {Entry[]} */
  let entries = [];

  function showList() {
    const rows = entries.map((entry) => row(entry, choose));
    list.replaceChildren(...(rows.length > 0 ? rows : [el("p", "hint", "None yet.")]));
  }

  /** @param {Entry[]} choice */
  async function choose(choice) {
    chosen = choice;
    // The list is built anew, so the keyboard's place in it has to be carried over.
    const focus = [...list.querySelectorAll("button")].findIndex((b) => b.matches(":focus"));
    showList();
    list.querySelectorAll("button")[focus]?.focus();
    showHint(choice.length > 0 ? "Loading…" : "Open one, and overlay another of the same kind.");
    const saved = await Promise.all(choice.map(load)).catch((error) => String(error.message));
    if (chosen !== choice || choice.length === 0 || !plots.isConnected) {
      return;
    }
    if (typeof saved === "string") {
      showHint(`It cannot be opened. ${saved}`);
    } else {
      values.replaceChildren(savedValues(saved));
      fillPlots(() => savedPlots(saved));
    }
  }

  let latest = 0;
  watch("HISTORY:FILE", async (pv) => {
    const request = ++latest;
    const found = pv.error ? null : await fetchJson("").catch(() => null);
    if (request === latest && found) {
      entries = found;
      showList();
    } else if (request === latest) {
      list.replaceChildren(el("p", "hint", "Not available"));
    }
  });
  void choose([...chosen]);

  const totals = div("inline", "Files", readout("HISTORY:COUNT"), "Size", readout("HISTORY:SIZE"));
  return [
    div(
      "column history",
      card(["Saved, newest first", totals], message("HISTORY:MESSAGE"), list),
      card("Results and settings", values),
    ),
    plots,
  ];
}
