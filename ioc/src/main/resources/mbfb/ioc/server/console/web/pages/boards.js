import { card, div, el } from "../dom.js";
import { command } from "../widgets/controls.js";
import { facts, hex, led, message, readout } from "../widgets/readouts.js";
import { settings } from "../widgets/settings.js";

/** @param {"ADC" | "DAC"} board */
function boardCard(board) {
  return card(
    [`${board} board`, command(`${board}:RESET`, "Reset")],
    settings({
      Acquisition: `${board}:ACQ_ENABLE`,
      "Run mode": `${board}:RUN_MODE`,
      Commute: `${board}:COMMUTE`,
      "FPDP link": `${board}:FPDP_RESET`,
      "Ring length": `${board}:TURNS`,
      "Last address": `${board}:LAST_ADDR`,
      "Bunch 0 at": `${board}:RING:BUNCH_OFFSET`,
      "Capture every": `${board}:RING:PERIOD`,
    }),
    el("h3", {}, "Status"),
    div(
      "two",
      facts({
        Board: `${board}:ONLINE`,
        Clock: `${board}:CLOCK_LOCK`,
        Link: `${board}:DVALID`,
        "LED X": led(`${board}:LED_X`),
        "LED Z": led(`${board}:LED_Z`),
      }),
      facts({
        Identity: readout(`${board}:IDENTITY`, hex(3)),
        Firmware: readout(`${board}:FIRMWARE`, hex(4)),
        Status: readout(`${board}:STATUS`, hex(8)),
        Control: readout(`${board}:CONTROL`, hex(8)),
        "Stop at": `${board}:STOP_ADDR`,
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
        "Own bunch": "ADC:BUNCH_SELECT",
        "Its gain": "ADC:BUNCH_GAIN",
        "DAC delay": "ADC:DELAY",
        "Start timer": "ADC:DELAY_TRIGGER",
        "Rising edge": "ADC:PHASE_RISE",
        "Falling edge": "ADC:PHASE_FALL",
      }),
      el("h3", {}, "As times"),
      facts({
        "DAC delay": "ADC:DELAY_NS",
        "Rising edge": "ADC:PHASE_RISE_PS",
        "Falling edge": "ADC:PHASE_FALL_PS",
      }),
      el("p", "hint", "A gain step doubles the gain, and 0 is not off."),
      el("p", "hint", "The delay counts from the next start."),
    ),
    card(
      ["Self-test", command("SELFTEST:START", "Start")],
      facts({ Outcome: "SELFTEST:STATE" }),
      message("SELFTEST:MESSAGE"),
      el("p", "hint", "Tests the registers, both RAMs and the link. The loop must be open."),
    ),
    card(
      "DAC start and FIFO",
      div(
        "two",
        facts({ Start: "DAC:STARTED", Overflow: "DAC:FIFO_OVERFLOW" }),
        facts({ Full: "DAC:FIFO_FULL", Half: "DAC:FIFO_HALF", Empty: "DAC:FIFO_EMPTY" }),
      ),
    ),
    card(
      "IOC",
      div(
        "two",
        facts({ Host: "IOC:HOSTNAME", "Up for": "IOC:UPTIME", CPU: "IOC:IOC_CPU_LOAD" }),
        facts({
          Version: "IOC:VERSION",
          "CA clients": "IOC:CA_CLNT_CNT",
          "Bus errors": "IOC:BUS:ERRORS",
        }),
      ),
    ),
  ];
}
