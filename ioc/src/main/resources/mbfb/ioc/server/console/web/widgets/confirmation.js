// Asks before a put that can disturb the beam. The record's info tags say which puts those are.

import { button, div, el, showDialog } from "../dom.js";

/** @import { Meta } from "../pv.js" */

/**
 * Resolves to whether the put may go ahead. The dialog opens with the focus on Cancel.
 * @param {string} name
 * @param {Meta} meta
 * @param {string} value For an enum, its index.
 */
export async function confirmPut(name, { warning, warningValues, labels }, value) {
  if (!warning || (warningValues.length > 0 && !warningValues.includes(value))) {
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
