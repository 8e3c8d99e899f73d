import { card, div, el, viewMenu } from "../dom.js";
import { isValid } from "../pv.js";
import { region, watch } from "../scope.js";
import { COUNTS, amplitude, calibrated } from "../widgets/calibration.js";
import { command } from "../widgets/controls.js";
import { heatMap } from "../widgets/heat-map.js";
import { fromZero, LOGARITHMIC, modesPlot, plot } from "../widgets/plot.js";
import { largeValues, message, readout } from "../widgets/readouts.js";
import { inlineSetting } from "../widgets/settings.js";

/** @import { View } from "../connection.js" */

/** @type {[string, View][]} */
const MAPS = [
  ["Motion, last 400 turns", { view: "motion", turns: 400 }],
  ["Motion, last 2000 turns", { view: "motion", turns: 2000 }],
  ["Motion, all turns", { view: "motion" }],
  ["RMS, all turns", { view: "envelope" }],
];

/** @type {[string, number][]} */
const SPANS = [
  ["To 30 kHz", 30],
  ["All", Infinity],
];

/** @type {[string, string][]} */
const BOARDS = [
  ["ADC: the beam", "ADC"],
  ["DAC: the kicks", "DAC"],
];

/** @param {string} board */
function downloads(board) {
  const links = ["npz", "h5", "csv"].map((format) =>
    el("a", { href: `files/${board}.${format}`, download: "", className: "button" }, `.${format}`),
  );
  const group = div("inline", "Download", ...links);
  watch(`${board}:RING:TURNS`, (pv) => (group.inert = !isValid(pv)));
  return group;
}

/** @param {string} board */
function mapCard(board) {
  const host = div("stack");
  const fill = region(host);
  const menu = viewMenu("Map", MAPS, (view) => fill(() => [heatMap(`${board}:RING:DATA`, view)]));
  return card(
    ["Motion by turn and bunch, about each bunch's mean", menu],
    board === "ADC" ? message("BEAM:SUMMARY") : "",
    host,
  );
}

/** @param {string} board */
function captureCards(board) {
  const mean = plot({
    x: "Bunch",
    y: "Sample (counts)",
    lines: [
      { label: "Mean", pv: `${board}:RING:MEAN` },
      { label: "Highest", pv: `${board}:RING:MAX` },
      { label: "Lowest", pv: `${board}:RING:MIN` },
    ],
  });
  const rms = ({ name, perCount } = COUNTS) =>
    plot({
      x: "Bunch",
      y: `RMS (${name})`,
      yFactor: perCount,
      yScale: fromZero(2 * perCount),
      lines: [{ label: "RMS", pv: `${board}:RING:RMS` }],
    });
  const history = plot({
    x: "Turn",
    y: "Sample (counts)",
    lines: [{ label: "Sample", pv: `${board}:RING:HISTORY` }],
  });
  return [
    mapCard(board),
    card(["Mean of each bunch", div("inline", "Clipping", readout(`${board}:CLIPPING`))], mean),
    board === "ADC"
      ? card(
          ["RMS of each bunch", inlineSetting("Calibration", "BEAM:CALIBRATION", "counts/deg")],
          calibrated(rms, true),
        )
      : card("RMS of each bunch", rms()),
    card(["One bunch", inlineSetting("Bunch", `${board}:RING:BUNCH`)], history),
  ];
}

function spectrumCard() {
  const host = div("stack");
  const fill = region(host);
  const spectrum = (/** @type {number} */ xMax) =>
    calibrated(({ name, perCount }) =>
      plot({
        x: "Frequency (kHz)",
        y: `Amplitude (${name})`,
        yFactor: perCount,
        xPv: "BEAM:SPECTRUM:FREQ",
        xFactor: 1e-3,
        xMax,
        yScale: LOGARITHMIC,
        lines: [{ label: "Amplitude", pv: "BEAM:SPECTRUM" }],
      }),
    );
  const menu = viewMenu("Span", SPANS, (xMax) => fill(() => [spectrum(xMax)]));
  const band = div(
    "inline",
    inlineSetting("Band", "BEAM:FS_MIN"),
    inlineSetting("to", "BEAM:FS_MAX", "Hz"),
  );
  return card(["Spectrum", band, menu], host);
}

export function beam() {
  const [tools, cards] = [div("contents"), div("contents")];
  const [fillTools, fillCards] = [region(tools), region(cards)];
  const menu = viewMenu("Board", BOARDS, (board) => {
    fillTools(() => [
      command(`${board}:RING:CAPTURE`, "Capture", { primary: true }),
      inlineSetting("Period", `${board}:RING:PERIOD`, "s"),
      downloads(board),
      div("inline", "Length", readout(`${board}:RING:TURNS`)),
    ]);
    fillCards(() => captureCards(board));
  });
  const summary = largeValues({
    "Beam RMS": amplitude("BEAM:RMS"),
    Peak: amplitude("BEAM:PEAK"),
    "Synchrotron frequency": "BEAM:FS",
    "Strongest mode": "BEAM:TOP_MODE",
  });
  return [
    div("card toolbar", menu, tools, summary),
    cards,
    spectrumCard(),
    card(["Modes", inlineSetting("Leave out bunches", "BEAM:EXCLUDE")], modesPlot()),
  ];
}
