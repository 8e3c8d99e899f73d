import { card, div, el } from "../dom.js";
import { command } from "./controls.js";
import { message, progress, readout } from "./readouts.js";
import { settings } from "./settings.js";

/**
 * A procedure's buttons, settings and progress.
 * @param {string} title
 * @param {string} unit
 * @param {Record<string, string>} settingPvs
 * @param {string} purpose
 * @param {Node[]} [more] What to show between the settings and the progress.
 */
export function procedureCard(title, unit, settingPvs, purpose, more = []) {
  return card(
    [
      title,
      command(`${unit}:START`, "Start", { primary: true }),
      command(`${unit}:ABORT`, "Abort"),
    ],
    el("p", "hint", purpose),
    settings(settingPvs),
    ...more,
    el("h3", {}, "Progress"),
    div("inline", progress(`${unit}:PROGRESS`), readout(`${unit}:STATE`)),
    message(`${unit}:MESSAGE`),
  );
}
