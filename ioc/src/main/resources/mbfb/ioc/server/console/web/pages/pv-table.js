import { search } from "../connection.js";
import { button, card, div, el, showDialog } from "../dom.js";
import { clockTime, problemOf } from "../pv.js";
import { onRemoval, region, watch } from "../scope.js";
import { entry } from "../widgets/controls.js";
import { plot } from "../widgets/plot.js";
import { readout } from "../widgets/readouts.js";

/** @import { Found } from "../connection.js" */

/** The number of records that the IOC sends at a time. */
const PAGE = 100;
const TITLES = ["PV", "Type", "Description", "Value", "Set", "Alarm", "Time"];
const OUTPUT_TYPE = /^(ao|aao|bo|longout|int64out|lso|mbbo|mbboDirect|stringout)$/;

/** The search text, which is kept while other pages are shown. */
let words = "";

/**
 * @param {string} name
 * @param {string} units
 */
async function showPlot(name, units) {
  const dialog = el("dialog", "plot");
  const fill = region(dialog, "");
  const close = button("Close", () => dialog.close());
  const y = units ? `Value (${units})` : "Value";
  fill(() => [card([name, close], plot({ x: "Element", y, lines: [{ label: "", pv: name }] }))]);
  await showDialog(dialog);
  fill(() => []);
}

/** @param {Found} record */
function row({ name, type, description }) {
  const [alarm, time] = [el("td"), el("td")];
  let units = "";
  const plotButton = button("Plot", () => showPlot(name, units));
  watch(name, (pv) => {
    alarm.textContent = alarm.title = problemOf(pv);
    time.textContent = pv.time ? clockTime(pv.time) : "";
    plotButton.hidden = !pv.meta.array || pv.meta.kind === "text";
    units = pv.meta.units;
  });
  return el(
    "tr",
    {},
    el("th", { scope: "row", title: name }, name),
    el("td", {}, type),
    el("td", { title: description }, description),
    el("td", {}, readout(name)),
    el("td", {}, div("inline", OUTPUT_TYPE.test(type) ? entry(name, name) : "", plotButton)),
    alarm,
    time,
  );
}

export function pvTable() {
  const body = el("tbody");
  const fill = region(body, "");
  const count = el("span", { className: "hint", role: "status" });
  const label = "Search names, types and descriptions";
  const box = el("input", { type: "search", placeholder: label, ariaLabel: label, maxLength: 200 });
  const previous = button("Previous", () => find(skip - PAGE));
  const next = button("Next", () => find(skip + PAGE));
  let skip = 0;
  let latest = 0;

  /** @param {number} from */
  async function find(from) {
    const request = ++latest;
    const { error, total = 0, records = [] } = await search(words, from);
    if (request === latest) {
      skip = from;
      const found = total ? `${skip + 1} to ${skip + records.length} of ${total}` : "No match";
      count.textContent = error ?? found;
      previous.disabled = skip === 0;
      next.disabled = skip + PAGE >= total;
      fill(() => records.map(row));
      scroller.scrollTop = 0;
    }
  }

  let typing = 0;
  const refresh = () => find(skip);
  box.value = words;
  box.oninput = () => {
    words = box.value;
    clearTimeout(typing);
    typing = setTimeout(find, 150, 0);
  };
  addEventListener("reconnect", refresh);
  onRemoval(() => {
    latest++;
    clearTimeout(typing);
    removeEventListener("reconnect", refresh);
  });
  const head = el("tr", {}, ...TITLES.map((title) => el("th", { scope: "col" }, title)));
  const scroller = div("scroller", el("table", {}, el("thead", {}, head), body));
  find(0);
  return [card(["All PVs", box, count, previous, next], scroller)];
}
