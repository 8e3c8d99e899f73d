import { card, div, el, viewMenu } from "../dom.js";
import { region } from "../scope.js";
import { command, toggle } from "../widgets/controls.js";
import { valueList, message } from "../widgets/readouts.js";
import { settings } from "../widgets/settings.js";
import { trend } from "../widgets/trend.js";

const BOARD_FAULTS = {
  "Clock lost": "CLOCK_LOST",
  "No clock": "NO_CLOCK",
  "Bus errors": "BUS_ERROR",
  "Reads all ones": "ALL_ONES",
  "Pulled out": "PULLED",
  "Power off": "POWER_OFF",
  "Wrong identity": "WRONG_IDENTITY",
  "Ignores writes": "READBACK",
  "Ignores a freeze": "RUNAWAY",
};

/**
 * @param {string} label
 * @param {string[]} names A fault for each column; "" for none.
 */
function faultRow(label, ...names) {
  const switches = names.map((name) => (name ? toggle(`SIM:FAULT:${name}`, ["Off", "On"]) : ""));
  return [el("span", {}, label), ...switches.map((each) => div("", each))];
}

function faults() {
  return div(
    "faults",
    ...["", "ADC", "DAC"].map((title) => el("span", "hint", title)),
    ...Object.entries(BOARD_FAULTS).flatMap(([label, name]) =>
      faultRow(label, `ADC:${name}`, `DAC:${name}`),
    ),
    ...faultRow("FIFO overflows", "", "DAC:FIFO_OVERFLOW"),
    ...faultRow("FPDP link dead", "", "DAC:LINK_DEAD"),
    ...faultRow("Start line dead", "", "DAC:START_DEAD"),
    ...faultRow("Unknown filter", "ADC:UNKNOWN_FILTER", ""),
    ...["", "Bus", ""].map((title) => el("span", "hint", title)),
    ...faultRow("Link lost", "LINK_LOST", ""),
    ...faultRow("Access hangs", "HANG", ""),
  );
}

/** @type {[string, () => HTMLElement[]][]} */
const VIEWS = [
  [
    "Machine",
    () => [
      settings({
        "Synchrotron freq.": "SIM:FS",
        RF: "SIM:RF",
        Energy: "SIM:ENERGY",
        Compaction: "SIM:COMPACTION",
        "Damping time": "SIM:DAMPING_TIME",
        "Kicker voltage": "SIM:KICKER",
        "Correct delay": "SIM:DELAY",
        "ADC resolution": "SIM:RESOLUTION",
        "ADC noise": "SIM:NOISE",
      }),
    ],
  ],
  [
    "What a real ring adds",
    () => [
      settings({
        "Current spread": "SIM:CURRENT_SPREAD",
        "Spread of fs": "SIM:FS_SPREAD",
        "Camshaft bucket": "SIM:CAMSHAFT",
        "Camshaft current": "SIM:CAMSHAFT_CURRENT",
        "Camshaft fs": "SIM:CAMSHAFT_FS",
        Mains: "SIM:MAINS",
        "RF noise": "SIM:RF_NOISE",
        Spur: "SIM:SPUR",
        "Spur frequency": "SIM:SPUR_FREQ",
        Quadrupole: "SIM:QUADRUPOLE",
        "Quadrupole mode": "SIM:QUADRUPOLE_MODE",
        Spill: "SIM:SPILL",
      }),
    ],
  ],
  [
    "Firmware: RAM and FIFO",
    () => [
      settings({
        "Busy RAM": "SIM:BUSY_RAM",
        "Delay in commute 3": "SIM:RECORD_STARVES",
        "Delay after playback": "SIM:PLAY_STARVES",
        "Overflow cleared by": "SIM:OVERFLOW_LATCHES",
        "Earliest sample": "SIM:LOW_BYTE_FIRST",
        "Offset binary": "SIM:OFFSET_BINARY",
        "Reset last address": "SIM:RESET_LAST_ADDR",
        "Start seed": "SIM:START_SEED",
      }),
      valueList({
        SW3: "SIM:SW3",
        "RAM block": "SIM:RAM_BLOCK",
        "Unused space": "SIM:UNUSED_SPACE",
      }),
    ],
  ],
  [
    "Firmware: filter",
    () => [
      settings({
        "ADC records": "SIM:RAM_AFTER_IIR",
        "ADC plays": "SIM:PLAY_BEFORE_FIR",
        "Reset filter": "SIM:RESET_FILTER",
        "Sample of tap 0": "SIM:OLDEST_TAP_FIRST",
        "Tap read-back": "SIM:SIGN_EXTENDED",
        "IIR shift": "SIM:IIR_SHIFT",
        "FIR shift": "SIM:FIR_SHIFT",
      }),
    ],
  ],
  [
    "Source, speed and bus",
    () => [
      settings({
        Source: "SIM:SOURCE",
        Speed: "SIM:SPEED",
        "CPU limit": "SIM:CPU_LIMIT",
        "Bus cycle": "SIM:CYCLE_TIME",
        "Block rate": "SIM:BLOCK_RATE",
      }),
    ],
  ],
];

function settingsCard() {
  const host = div("contents");
  return card(["Settings", viewMenu("Settings of", VIEWS, region(host))], host);
}

export function simulator() {
  return [
    card(
      "Beam",
      settings({
        "Unstable mode": "SIM:MODE",
        "Growth rate": "SIM:GROWTH",
        Amplitude: "SIM:AMPLITUDE",
        "Second mode": "SIM:MODE2",
        "Second rate": "SIM:GROWTH2",
        Saturation: "SIM:SATURATION",
        "Beam noise": "SIM:BEAM_NOISE",
        "Filled buckets": "SIM:FILLED",
        "Bunch offsets": "SIM:OFFSET",
        "Lost above": "SIM:LOSS_AMPLITUDE",
      }),
      valueList({ Beam: "SIM:BEAM_LOST" }),
      div(
        "buttons",
        command("SIM:DUMP", "Dump"),
        command("SIM:REFILL", "Refill"),
        command("SIM:PRESET:PLAIN", "Plain ring"),
        command("SIM:PRESET:REALISTIC", "Realistic ring"),
      ),
    ),
    settingsCard(),
    div(
      "column",
      card("Faults", faults()),
      card("Simulation", valueList({ "Turns simulated": "SIM:TURN_RATE" }), message("SIM:ERROR")),
    ),
    card("Beam motion", trend()),
  ];
}
