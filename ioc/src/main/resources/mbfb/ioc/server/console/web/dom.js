// Builds elements. Strings always become text nodes, never markup.

/** @typedef {Node | string} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string | Partial<HTMLElementTagNameMap[Tag]>} properties A string is the class.
 * @param {Child[]} children
 */
export function el(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  Object.assign(element, typeof properties === "string" ? { className: properties } : properties);
  element.append(...children);
  return element;
}

/**
 * @param {string} className
 * @param {Child[]} children
 */
export function div(className, ...children) {
  return el("div", className, ...children);
}

/**
 * @param {string} label
 * @param {() => void} onclick
 */
export function button(label, onclick) {
  return el("button", { type: "button", onclick }, label);
}

/**
 * @param {Child | Child[]} heading The title, and perhaps tools beside it.
 * @param {Child[]} children
 */
export function card(heading, ...children) {
  const [title, ...tools] = [heading].flat();
  return el("section", "card", div("heading", el("h2", {}, title), ...tools), ...children);
}

/**
 * A menu that changes what the page shows, and no PV. It reports its first choice at once.
 * @template T
 * @param {string} label
 * @param {[string, T][]} choices
 * @param {(choice: T) => void} onChoice
 */
export function viewMenu(label, choices, onChoice) {
  const options = choices.map(([text]) => new Option(text));
  const menu = el("select", { ariaLabel: label, className: "view" }, ...options);
  menu.onchange = () => onChoice(choices[menu.selectedIndex][1]);
  onChoice(choices[0][1]);
  return menu;
}

/**
 * Shows a modal dialog, which Escape closes. Resolves to the value that it was closed with.
 * @param {HTMLDialogElement} dialog
 * @returns {Promise<string>}
 */
export function showDialog(dialog) {
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      dialog.remove();
      resolve(dialog.returnValue);
    };
  });
}
