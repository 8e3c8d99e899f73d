// The light or dark theme. It follows the system until the operator chooses one.

import { button } from "./dom.js";

const KEY = "mbfb-theme-1";
const system = matchMedia("(prefers-color-scheme: dark)");
const root = document.documentElement;

/** @param {string} theme */
function show(theme) {
  root.dataset.theme = theme;
  dispatchEvent(new Event("theme"));
}

function followChoice() {
  show(localStorage.getItem(KEY) ?? (system.matches ? "dark" : "light"));
}

system.onchange = followChoice;
followChoice();

export function themeButton() {
  const toggle = button("", () => {
    localStorage.setItem(KEY, root.dataset.theme === "dark" ? "light" : "dark");
    followChoice();
  });
  toggle.id = "theme";
  toggle.title = toggle.ariaLabel = "Switch between light and dark";
  return toggle;
}

/**
 * A colour of the style sheet, for drawing on a canvas.
 * @param {string} name
 */
export function colour(name) {
  return getComputedStyle(root).getPropertyValue(`--${name}`);
}
