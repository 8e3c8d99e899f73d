import { card, div, el } from "../dom.js";
import { command } from "../widgets/controls.js";
import { valueList, hex, led, message, readout } from "../widgets/readouts.js";
import { settings } from "../widgets/settings.js";

/** @param {"ADC" | "DAC"} board */
function boardCard(board) {
  return card(
    [`${board} board`, command(`${board}:RESET`, "Reset")],
    settings({
      Acquisition: `${board}:ACQ_ENABLE`,
      "Run mode": `${board}:RUN_MODE`,
      Routing: `${board}:COMMUTE`,
      "FPDP link": `${board}:FPDP_RESET`,
      "Buffer length": `${board}:TURNS`,
      "Last address": `${board}:LAST_ADDR`,
      "Bunch offset": `${board}:RING:BUNCH_OFFSET`,
      "Capture period": `${board}:RING:PERIOD`,
    }),
    el("h3", {}, "Status"),
    div(
      "two",
      valueList({
        Board: `${board}:ONLINE`,
        Clock: `${board}:CLOCK_LOCK`,
        Link: `${board}:DVALID`,
        "LED X": led(`${board}:LED_X`),
        "LED Z": led(`${board}:LED_Z`),
      }),
      valueList({
        Identity: readout(`${board}:IDENTITY`, hex(3)),
        Firmware: readout(`${board}:FIRMWARE`, hex(4)),
        Status: readout(`${board}:STATUS`, hex(8)),
        Control: readout(`${board}:CONTROL`, hex(8)),
        "Stop address": `${board}:STOP_ADDR`,
      }),
    ),
    message(`${board}:ERROR`),
  );
}

export function boards() {
  return [
    boardCard("ADC"),
    boardCard("DAC"),
    card(
      "ADC gains and timing",
      settings({
        "IIR gain": "ADC:IIR_GAIN",
        "FIR gain": "ADC:FIR_GAIN",
        "Selected bunch": "ADC:BUNCH_SELECT",
        "Bunch gain": "ADC:BUNCH_GAIN",
        "DAC delay": "ADC:DELAY",
        "Start timer": "ADC:DELAY_TRIGGER",
        "Phase, rising": "ADC:PHASE_RISE",
        "Phase, falling": "ADC:PHASE_FALL",
        "RF frequency": "BEAM:RF",
      }),
      message("FIR:GAIN_WARNING"),
      el("h3", {}, "As times"),
      valueList({
        "DAC delay": "ADC:DELAY_NS",
        "Phase, rising": "ADC:PHASE_RISE_PS",
        "Phase, falling": "ADC:PHASE_FALL_PS",
      }),
      el("p", "hint", "Each step doubles a gain; 0 does not switch it off."),
      el("p", "hint", "A new delay applies from the next start."),
    ),
    card(
      ["Self-test", command("SELFTEST:START", "Start")],
      valueList({ Outcome: "SELFTEST:STATE" }),
      message("SELFTEST:MESSAGE"),
      el("p", "hint", "Tests the registers, both RAMs and the link. The loop must be open."),
    ),
    card(
      "DAC start and FIFO",
      div(
        "two",
        valueList({ "Start signal": "DAC:STARTED", Overflow: "DAC:FIFO_OVERFLOW" }),
        valueList({ Full: "DAC:FIFO_FULL", "Half full": "DAC:FIFO_HALF", Empty: "DAC:FIFO_EMPTY" }),
      ),
    ),
    card(
      "IOC",
      div(
        "two",
        valueList({ Host: "IOC:HOSTNAME", Uptime: "IOC:UPTIME", CPU: "IOC:IOC_CPU_LOAD" }),
        valueList({
          Version: "IOC:VERSION",
          "CA clients": "IOC:CA_CLNT_CNT",
          "Bus errors": "IOC:BUS:ERRORS",
        }),
      ),
    ),
  ];
}
