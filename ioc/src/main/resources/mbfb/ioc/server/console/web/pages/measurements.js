import { button, card, div, el, viewMenu } from "../dom.js";
import { fullName, region, watch } from "../scope.js";
import { calibrated } from "../widgets/calibration.js";
import { command, picker } from "../widgets/controls.js";
import { heatMap, liveModeMap } from "../widgets/heat-map.js";
import { ENVELOPE_SCALES, fromZero, plot, transientPlot } from "../widgets/plot.js";
import { procedureCard } from "../widgets/procedure.js";
import { valueList, largeValues, message } from "../widgets/readouts.js";
import { inlineSetting, settings } from "../widgets/settings.js";
import { bunchNumbers } from "./fill.js";
import { history } from "./history.js";
import { noise } from "./noise.js";
import { scans } from "./scans.js";
import { sweep } from "./sweep.js";

/**
 * @param {"GD" | "TUNEUP"} procedure
 * @param {Node} results
 */
function resultCard(procedure, results) {
  const host = div("stack");
  const fill = region(host);
  const menu = viewMenu("Scale", ENVELOPE_SCALES, (logarithmic) =>
    fill(() => [transientPlot(procedure, logarithmic)]),
  );
  return card(["Result", menu], results, host);
}

function modesCard() {
  const rates = () =>
    plot({
      x: "Coupled-bunch mode",
      y: "Net rate (1/s)",
      lines: [
        { label: "Growth", pv: "GD:MODES:GROWTH", style: "dots" },
        { label: "Damping", pv: "GD:MODES:DAMPING", style: "dots" },
      ],
    });
  /** @type {[string, () => Node][]} */
  const views = [
    ["Amplitude against time", liveModeMap],
    ["Rates of those that rose", rates],
  ];
  const host = div("stack");
  const fill = region(host);
  return card(["All modes", viewMenu("View", views, (view) => fill(() => [view()]))], host);
}

function growDamp() {
  const settingPvs = {
    "Open-loop time": "GD:TURNS",
    "Longest open time": "GD:MAX_TURNS",
    "Closed-loop time": "GD:DAMP_TURNS",
    "RMS limit": "GD:LIMIT",
    "Excite first": "GD:DRIVE",
    "Mode to plot": "GD:SELECT",
  };
  const results = largeValues({
    Mode: "GD:MODE",
    Growth: "GD:GROWTH",
    "Growth R²": "GD:GROWTH_QUALITY",
    Damping: "GD:DAMPING",
    "Damping R²": "GD:DAMPING_QUALITY",
    Frequency: "GD:FS",
    "Shift when closed": "GD:FS_SHIFT",
  });
  const purpose = "Opens and closes the loop, and fits each mode's rates.";
  return [
    procedureCard("Grow/damp", "GD", settingPvs, purpose),
    div("column", resultCard("GD", results), modesCard()),
  ];
}

function tuneUp() {
  const settingPvs = { "Damping to add": "TUNEUP:RATE", "RMS limit": "TUNEUP:LIMIT" };
  const purpose = "Finds the delay, phase and gains, on a beam that is stable with the loop open.";
  const procedure = procedureCard("Tune-up", "TUNEUP", settingPvs, purpose);
  procedure.append(el("h3", {}, "Changed settings"), message("TUNEUP:CHANGES"));
  const results = largeValues({
    Delay: "TUNEUP:DELAY",
    "Synchrotron frequency": "TUNEUP:FS",
    "Loop phase": "TUNEUP:LOOP_PHASE",
    "Damping, loop open": "TUNEUP:OPEN_DAMPING",
    "Damping, loop closed": "TUNEUP:DAMPING",
  });
  return [procedure, resultCard("TUNEUP", results)];
}

function excitation() {
  const settingPvs = {
    Target: "EXCITE:KIND",
    Bunch: "EXCITE:BUNCH",
    Mode: "EXCITE:MODE",
    Frequency: "EXCITE:FREQ",
    Amplitude: "EXCITE:AMPLITUDE",
    Duration: "EXCITE:TURNS",
    "RMS limit": "EXCITE:LIMIT",
  };
  const purpose = "Drives one bunch or one mode from the DAC's RAM, and captures the beam.";
  const results = largeValues({
    "Beam RMS": "EXCITE:BEAM_RMS",
    "Strongest mode": "EXCITE:TOP_MODE",
  });
  const rms = calibrated(({ name, perCount }) =>
    plot({
      x: "Bunch",
      y: `RMS (${name})`,
      yFactor: perCount,
      yScale: fromZero(2 * perCount),
      lines: [{ label: "RMS", pv: "EXCITE:BUNCH_RMS" }],
    }),
  );
  return [
    procedureCard("Excitation", "EXCITE", settingPvs, purpose, [
      valueList({ "Nearest frequency that can be driven": "EXCITE:FREQ_ACTUAL" }),
    ]),
    card("The last excitation", results, message("EXCITE:SUMMARY"), rms),
  ];
}

function postMortemFiles() {
  const list = div("files");
  list.dataset.otherPvs = fullName("PM:FILE");
  let latest = 0;
  watch("PM:FILE", async (pv) => {
    const request = ++latest;
    const reply = pv.error ? null : await fetch("files/post-mortem/").catch(() => null);
    /** @type {string[]} */
    const names = reply?.ok ? await reply.json() : [];
    const links = names.map((name) =>
      el("a", { href: `files/post-mortem/${encodeURIComponent(name)}`, download: name }, name),
    );
    const none = reply?.ok ? "None. They are kept only with --state-dir." : "Not available";
    if (request === latest) {
      list.replaceChildren(...(links.length > 0 ? links : [el("p", "hint", none)]));
    }
  });
  return list;
}

function postMortems() {
  return [
    card(
      ["Post-mortem", command("PM:TRIGGER", "Trigger now")],
      el("p", "hint", "Freezes both buffers on an event, and saves them with the settings."),
      settings({
        "Automatic trigger": "PM:ARM",
        "Trigger on a fault": "PM:ON_FAULT",
        "Trigger on health": "PM:ON_HEALTH",
        "RMS limit": "PM:LIMIT",
        "Files to keep": "PM:KEEP",
      }),
      message("PM:WATCH"),
      el("h3", {}, "Last post-mortem"),
      valueList({ "Count since the IOC started": "PM:COUNT", "Reaction time": "PM:REACTION" }),
      message("PM:REASON"),
      message("PM:SUMMARY"),
      message("PM:MESSAGE"),
      el("h3", {}, "Files, newest first"),
      postMortemFiles(),
    ),
    div(
      "column",
      card(
        "The ADC in the last post-mortem: RMS by bunch and turn",
        heatMap("PM:ADC:DATA", { view: "envelope" }),
      ),
      card("The DAC at the same time", heatMap("PM:DAC:DATA", { view: "envelope" })),
    ),
  ];
}

function snapshots() {
  const none = el("p", "hint", "None yet.");
  watch("SNAPSHOT:LIST", (pv) => (none.hidden = Boolean(pv.error) || pv.length > 0));
  return [
    card(
      "Snapshots",
      el(
        "p",
        "hint",
        "Type a name and press Enter, or pick a saved one. The buttons act on that name.",
      ),
      inlineSetting("Name", "SNAPSHOT:NAME"),
      div(
        "buttons",
        command("SNAPSHOT:SAVE", "Save"),
        command("SNAPSHOT:COMPARE", "Compare"),
        command("SNAPSHOT:RESTORE", "Restore"),
      ),
      message("SNAPSHOT:MESSAGE"),
      el("h3", {}, "Saved snapshots"),
      none,
      picker("SNAPSHOT:NAME", "SNAPSHOT:LIST"),
      el("h3", {}, "Automatic saving"),
      message("STATE:STATUS"),
      div("buttons", command("STATE:SAVE", "Save now")),
    ),
    card(
      "Comparison",
      largeValues({ "Settings that differ": "SNAPSHOT:DIFFERENCES" }),
      message("SNAPSHOT:REPORT"),
    ),
  ];
}

const PARTS = [
  { title: "Grow/damp", build: growDamp },
  { title: "Sweep", build: sweep },
  { title: "Scans", build: scans },
  { title: "Noise", build: noise },
  { title: "Bunch numbers", build: bunchNumbers },
  { title: "Tune-up", build: tuneUp },
  { title: "Excitation", build: excitation },
  { title: "History", build: history },
  { title: "Post-mortems", build: postMortems },
  { title: "Snapshots", build: snapshots },
];

/** The chosen tab, which is remembered while other pages are shown. */
let chosen = PARTS[0];

export function measurements() {
  const host = div("contents");
  const fill = region(host);
  const show = (part = chosen) => {
    chosen = part;
    tabs.forEach((tab, index) => (tab.ariaPressed = String(PARTS[index] === part)));
    fill(part.build);
  };
  const tabs = PARTS.map((part) => button(part.title, () => show(part)));
  show();
  return [div("toggle parts", ...tabs), host];
}
