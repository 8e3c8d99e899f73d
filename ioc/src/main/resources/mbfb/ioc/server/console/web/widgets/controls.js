// Widgets that write a PV. Nothing is put before Enter or a click, and a refusal is shown
// beside the widget.

import { put } from "../connection.js";
import { button, div, el } from "../dom.js";
import { UNKNOWN, isValid, numberOf, textOf } from "../pv.js";
import { fullName, watch } from "../scope.js";
import { confirmPut } from "./confirmation.js";
import { bind } from "./readouts.js";

/** @import { Pv } from "../pv.js" */

/** Keeps the longest text that can be typed within the IOC's limit on a message. */
const LONGEST_TEXT = 2000;

/** What all controls share: it makes the put, shows that it is under way, and shows why it failed. */
class Control {
  pv = UNKNOWN;
  refusal = el("span", { className: "refusal", role: "alert", hidden: true });
  fields = el("fieldset");
  element = div("control", this.fields, this.refusal);

  /** @param {string} name */
  constructor(name) {
    this.shortName = name;
    this.name = fullName(name);
    this.refusal.onclick = () => this.showRefusal("");
    this.element.onkeydown = ({ key }) => {
      if (key === "Escape") {
        this.showRefusal("");
      }
    };
  }

  /** @param {(pv: Pv) => void} show */
  follow(show) {
    return bind(this.element, this.shortName, (pv) => {
      this.pv = pv;
      this.fields.disabled = Boolean(pv.error || pv.meta.denial);
      this.element.title += pv.meta.denial && `\nLocked: ${pv.meta.denial}`;
      show(pv);
    });
  }

  /** @param {string} reason */
  showRefusal(reason) {
    this.refusal.textContent = reason;
    this.refusal.hidden = !reason;
  }

  /** @param {string} value */
  async put(value) {
    if (this.element.ariaBusy || !(await confirmPut(this.name, this.pv.meta, value))) {
      return;
    }
    this.showRefusal("");
    this.element.ariaBusy = "true";
    const failure = await put(this.name, value);
    this.element.ariaBusy = null;
    this.showRefusal(failure);
  }
}

/**
 * The number as it was typed, or six digits of one that was computed.
 * @param {string} text
 */
function shortReal(text) {
  const exact = String(Number(text));
  return exact.length <= 12 ? exact : String(Number(Number(text).toPrecision(6)));
}

/**
 * A text field. Enter puts what was typed; Escape, or leaving the field, discards it.
 * @param {Control} control
 * @param {string} label
 */
function textField(control, label) {
  const input = el("input", { ariaLabel: label, maxLength: LONGEST_TEXT, spellcheck: false });
  let putting = false;
  // The field is not updated while it has the focus, because that would disturb the typing.
  const show = (force = false) => {
    const { pv } = control;
    const complete = isValid(pv) && pv.length <= pv.texts.length;
    const texts = pv.meta.kind === "real" ? pv.texts.map(shortReal) : pv.texts;
    input.dataset.kind = pv.meta.kind;
    if (force || pv.error || (document.activeElement !== input && !putting)) {
      input.value = complete ? texts.join(" ") : "";
    }
  };
  const revert = () => {
    input.classList.remove("edited");
    show(true);
  };
  input.onfocus = () => input.select();
  input.oninput = () => input.classList.add("edited");
  input.onblur = () => putting || revert();
  input.onkeydown = async (event) => {
    const { key, isComposing } = event;
    if (key === "Escape") {
      revert();
    } else if (key === "Enter" && !isComposing && !putting && input.classList.contains("edited")) {
      // Otherwise the same keystroke would press the first button of a confirmation.
      event.preventDefault();
      const typed = input.value;
      putting = true;
      await control.put(typed);
      putting = false;
      const refused = !control.refusal.hidden;
      if (document.activeElement !== input || (!refused && input.value === typed)) {
        revert();
      }
    }
  };
  return { element: input, show };
}

/**
 * A menu. A click puts at once, but arrow keys only browse until Enter.
 * @param {Control} control
 * @param {string} label
 */
function menuField(control, label) {
  const menu = el("select", { ariaLabel: label });
  let browsing = false;
  const show = () => {
    const { labels } = control.pv.meta;
    if ([...menu.options].map(({ text }) => text).join() !== labels.join()) {
      menu.replaceChildren(...labels.map((text) => new Option(text)));
    }
    if (!menu.classList.contains("edited")) {
      menu.selectedIndex = isValid(control.pv) ? numberOf(control.pv) : -1;
    }
  };
  const revert = () => {
    menu.classList.remove("edited");
    show();
  };
  const commit = () => control.put(String(menu.selectedIndex)).then(revert);
  menu.onkeydown = (event) => {
    browsing = !(event.altKey || ["Enter", " ", "F4"].includes(event.key));
    if (event.key === "Escape") {
      revert();
    } else if (event.key === "Enter" && menu.classList.contains("edited")) {
      event.preventDefault();
      commit();
    }
  };
  menu.onpointerdown = () => (browsing = false);
  menu.onblur = revert;
  menu.onchange = () => {
    menu.classList.add("edited");
    if (!browsing) {
      commit();
    }
  };
  return { element: menu, show };
}

/**
 * A menu for an enum, and a text field for anything else.
 * @param {string} name
 * @param {string} label For screen readers.
 */
export function entry(name, label) {
  const control = new Control(name);
  const text = textField(control, label);
  const menu = menuField(control, label);
  return control.follow((pv) => {
    const field = pv.meta.labels.length > 0 ? menu : text;
    if (!field.element.parentNode) {
      control.fields.replaceChildren(field.element);
    }
    field.show();
  });
}

/**
 * A button that puts a value, and stays busy until the put is complete.
 * @param {string} name
 * @param {string} label
 * @param {{ value?: string, primary?: boolean }} options
 */
export function command(name, label, { value = "1", primary = false } = {}) {
  const control = new Control(name);
  const pushButton = button(label, () => control.put(value));
  pushButton.classList.toggle("primary", primary);
  control.fields.append(pushButton);
  return control.follow(() => {});
}

/**
 * A button for each of two states; the button of the present state is shown pressed.
 * @param {string} name
 * @param {string[]} labels
 */
export function toggle(name, labels) {
  const control = new Control(name);
  const buttons = labels.map((label, index) => button(label, () => control.put(String(index))));
  control.fields.className = "toggle";
  control.fields.append(...buttons);
  return control.follow((pv) =>
    buttons.forEach((each, index) => (each.ariaPressed = String(numberOf(pv) === index))),
  );
}

/**
 * A button for each string in the array `listName`, which puts that string.
 * @param {string} name
 * @param {string} listName
 */
export function picker(name, listName) {
  const control = new Control(name);
  const markChosen = () => {
    for (const choice of control.fields.children) {
      choice.ariaPressed = String(choice.textContent === textOf(control.pv));
    }
  };
  const showList = (/** @type {Pv} */ { texts }) => {
    control.fields.replaceChildren(...texts.map((text) => button(text, () => control.put(text))));
    markChosen();
  };
  control.fields.className = "picker";
  control.element.dataset.otherPvs = fullName(listName);
  watch(listName, showList, { view: "trace" });
  return control.follow(markChosen);
}
