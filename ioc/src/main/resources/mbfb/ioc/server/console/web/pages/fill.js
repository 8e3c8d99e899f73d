import { card, el } from "../dom.js";
import { plot } from "../widgets/plot.js";
import { procedureCard } from "../widgets/procedure.js";
import { largeValues, whyInAlarm } from "../widgets/readouts.js";
import { settings } from "../widgets/settings.js";

export function bunchNumbers() {
  const settingPvs = {
    "First bunch of the train": "FILL:FIRST",
    "Search after each start": "FILL:AUTO",
    "Drive if need be": "FILL:DRIVE",
  };
  const selection = [
    el("h3", {}, "The bunch with a gain of its own"),
    settings({ "Selected bunch": "FILL:BUNCH_SELECT", "Bunch gain": "ADC:BUNCH_GAIN" }),
  ];
  const purpose = "Finds the gap in the fill, and numbers both boards' bunches from it.";
  const results = largeValues({
    "Bunch numbers": "FILL:NUMBERED",
    Gap: "FILL:GAP",
    "ADC offset": "ADC:RING:BUNCH_OFFSET_RBV",
    "DAC offset": "DAC:RING:BUNCH_OFFSET_RBV",
  });
  const profile = plot({
    x: "Bunch",
    y: "Share of a strong bunch's signal",
    lines: [{ label: "Signal", pv: "FILL:PROFILE", style: "dots" }],
  });
  return [
    procedureCard("Bunch numbers", "FILL", settingPvs, purpose, selection),
    card("The fill", results, whyInAlarm("FILL:NUMBERED"), profile),
  ];
}
