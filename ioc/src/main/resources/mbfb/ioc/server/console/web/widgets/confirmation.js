// Asks before a put that can disturb the beam. The record's info tags say which puts those are.

import { get } from "../connection.js";
import { button, div, el, showDialog } from "../dom.js";
import { numberOf } from "../pv.js";

/** @import { Meta } from "../pv.js" */

/**
 * Resolves to whether the put may go ahead. The dialog opens with the focus on Cancel.
 * @param {string} name
 * @param {Meta} meta
 * @param {string} value For an enum, its index.
 */
export async function confirmPut(name, meta, value) {
  const { warning, warningValues, warningCondition, labels } = meta;
  if (!warning || (warningValues.length > 0 && !warningValues.includes(value))) {
    return true;
  }
  if (warningCondition && numberOf(await get(warningCondition)) === 0) {
    return true;
  }
  const dialog = el("dialog", { className: "confirm", role: "alertdialog", ariaLabel: warning });
  const goAhead = button("Go ahead", () => dialog.close("yes"));
  goAhead.className = "danger";
  dialog.append(
    el("h2", {}, `${name} → ${labels[Number(value)] ?? value}`),
    el("p", {}, warning),
    div(
      "buttons",
      button("Cancel", () => dialog.close()),
      goAhead,
    ),
  );
  return (await showDialog(dialog)) === "yes";
}
