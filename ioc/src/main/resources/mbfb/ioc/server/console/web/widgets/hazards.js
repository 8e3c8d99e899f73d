// The puts that can disturb the beam. They are confirmed first, from whichever page they come.

import { button, div, el, showDialog } from "../dom.js";

/** @type {[RegExp, string][]} Matched against `NAME=value`, with an enum's index as the value. */
const HAZARDS = [
  [/FB:LOOP=0$/, "This opens the loop. An unstable beam will grow until you close it."],
  [/FB:STOP=1$/, "This stops both boards, and so the feedback."],
  [/FB:START=1$/, "This starts both boards anew. A running feedback pauses meanwhile."],
  [/(ADC|DAC):RESET=1$/, "This resets the board. The feedback stops, and its settings are lost."],
  [/(ADC|DAC):(ACQ_ENABLE=0|FPDP_RESET=1|COMMUTE=[23])$/, "This opens the loop."],
  [/ADC:DELAY_TRIGGER=/, "This acts on the timer that starts the boards."],
  [/ADC:PHASE_(RISE|FALL)=/, "This replaces the factory's calibration of the sampling phase."],
  [/(ADC|DAC):RING:LOAD=/, "This overwrites the board's RAM."],
  [/GD:START=1$/, "This opens the loop for a moment, and lets the beam grow."],
  [/(EXCITE|TUNEUP):START=1$/, "This opens the loop and excites the beam."],
  [/SELFTEST:START=1$/, "This overwrites both boards' RAM and tests their registers."],
  [/SNAPSHOT:RESTORE=1$/, "This replaces the present settings with the snapshot's."],
];

/**
 * Resolves to whether the put may go ahead. The focus starts on Cancel.
 * @param {string} name
 * @param {string} value
 * @param {string} label The value in words.
 */
export async function confirmed(name, value, label) {
  const hazard = HAZARDS.find(([pattern]) => pattern.test(`${name}=${value}`));
  if (!hazard) {
    return true;
  }
  const dialog = el("dialog", { className: "confirm", role: "alertdialog", ariaLabel: hazard[1] });
  const goAhead = button("Go ahead", () => dialog.close("yes"));
  goAhead.className = "danger";
  dialog.append(
    el("h2", {}, `${name} → ${label}`),
    el("p", {}, hazard[1]),
    div(
      "buttons",
      button("Cancel", () => dialog.close()),
      goAhead,
    ),
  );
  return (await showDialog(dialog)) === "yes";
}
