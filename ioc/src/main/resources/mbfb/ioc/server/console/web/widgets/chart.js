// A uPlot chart that fills its box, follows the theme, and is covered by an overlay while its data is not live.

import { div, el } from "../dom.js";
import { isValid, stateOf, problemOf } from "../pv.js";
import { onRemoval } from "../scope.js";
import { colour } from "../theme.js";

/** @import { Pv } from "../pv.js" */

/**
 * @typedef {object} Line
 * @property {string} label
 * @property {"line" | "bold" | "dashes" | "bars" | "dots" | "none"} [style]
 * @property {number} [colour] Which of the theme's colours it has, from 0; by default the next.
 */

/**
 * @typedef {object} Shape
 * @property {string} x The axis' title, with its unit.
 * @property {string} y
 * @property {Line[]} lines
 * @property {boolean} [integerX] Whether x has only whole numbers.
 * @property {uPlot.Scale} [xScale]
 * @property {uPlot.Scale} [yScale]
 * @property {uPlot.Hooks.Arrays} [hooks]
 */

const WHOLE_STEPS = [1, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7].flatMap((ten) => [ten, 2 * ten, 5 * ten]);
const numbers = new Intl.NumberFormat("en", { maximumSignificantDigits: 5, useGrouping: false });

/** @param {number | null} number */
function format(number) {
  return number === null ? "" : numbers.format(number).replace("-", "−");
}

/**
 * @param {Line} line
 * @param {number} index
 * @param {number} rem
 * @returns {uPlot.Series}
 */
function series({ label, style = "line", colour: chosen }, index, rem) {
  const stroke = colour(`trace-${(chosen ?? index) + 1}`);
  const common = { label, stroke, width: rem / 8, points: { show: false } };
  switch (style) {
    case "bars":
      return {
        ...common,
        fill: stroke,
        width: 0,
        paths: uPlot.paths.bars?.({ size: [0.6, 2 * rem, 2] }),
      };
    case "dots":
      return {
        ...common,
        width: 0,
        points: { show: true, size: rem / 2.6, fill: stroke, width: 0 },
      };
    case "none":
      return { ...common, paths: () => null };
    case "bold":
      return { ...common, width: rem / 4.5 };
    case "dashes":
      return { ...common, width: rem / 7, dash: [rem / 2, rem / 3] };
    default:
      return common;
  }
}

/**
 * @param {string} label
 * @param {number} rem
 * @returns {uPlot.Axis}
 */
function axis(label, rem) {
  const font = `${Math.round(0.87 * rem)}px ${getComputedStyle(document.body).fontFamily}`;
  const rule = { stroke: colour("grid"), width: 1 };
  return {
    label,
    font,
    labelFont: font,
    labelSize: 1.4 * rem,
    gap: 2,
    stroke: colour("muted"),
    grid: rule,
    ticks: { ...rule, size: 4 },
    values: (_, splits) => splits.map(format),
  };
}

/**
 * @param {string[] | null} labels
 * @param {number} rem
 */
function widthOf(labels, rem) {
  return Math.ceil((Math.max(4, ...(labels ?? []).map((label) => label.length)) / 2 + 0.9) * rem);
}

/**
 * @param {Shape} shape
 * @returns {Omit<uPlot.Options, "width" | "height">}
 */
function options({ x, y, lines, integerX, xScale, yScale, hooks }) {
  const rem = parseFloat(getComputedStyle(document.documentElement).fontSize);
  /** @type {uPlot.Axis} */
  const clock = { values: "{HH}:{mm}:{ss}", space: 7 * rem };
  return {
    padding: [rem / 2, xScale?.time ? 2 * rem : rem, 0, 0],
    legend: { show: false },
    cursor: { y: false, points: { show: false } },
    scales: { x: { time: false, ...xScale }, y: { ...yScale } },
    axes: [
      {
        ...axis(x, rem),
        size: 1.5 * rem,
        space: 4 * rem,
        ...(xScale?.time ? clock : {}),
        ...(integerX ? { incrs: WHOLE_STEPS } : {}),
      },
      { ...axis(y, rem), size: (_, labels) => widthOf(labels, rem), space: 1.9 * rem },
    ],
    series: [{}, ...lines.map((line, index) => series(line, index, rem))],
    hooks,
  };
}

/**
 * @param {Line} line
 * @param {number} index
 */
function legendEntry({ label, style, colour: chosen }, index) {
  const entry = el("span", style, label);
  entry.style.setProperty("--trace", `var(--trace-${(chosen ?? index) + 1})`);
  return entry;
}

/**
 * @param {uPlot} plot
 * @param {number} x
 */
function drawMarker(plot, x) {
  const { ctx, bbox } = plot;
  const left = plot.valToPos(x, "x", true);
  if (left >= bbox.left && left <= bbox.left + bbox.width) {
    const gap = 4 * devicePixelRatio;
    ctx.save();
    ctx.strokeStyle = colour("text");
    ctx.lineWidth = devicePixelRatio;
    ctx.setLineDash([gap, gap]);
    ctx.beginPath();
    ctx.moveTo(left, bbox.top);
    ctx.lineTo(left, bbox.top + bbox.height);
    ctx.stroke();
    ctx.restore();
  }
}

export class Chart {
  #box = div("canvas");
  #overlay = el("span");
  #legend = div("legend");
  #pointer = el("span", "pointer");
  #note = el("span", "note");
  #alarm = el("span", { className: "readout", hidden: true });
  #zoomed = false;
  #marker = NaN;
  #markerLabel = el("span", "marker");

  /** @type {uPlot | undefined} */
  #plot;

  /** @type {uPlot.AlignedData} */
  #data;

  /** @param {Shape} shape */
  constructor(shape) {
    this.shape = shape;
    this.#data = [[], ...shape.lines.map(() => [])];
    if (shape.lines.length > 1) {
      this.#legend.append(...shape.lines.map(legendEntry));
    }
    this.caption = div(
      "caption",
      this.#alarm,
      this.#legend,
      this.#pointer,
      this.#note,
      this.#markerLabel,
    );
    this.element = div("chart", this.caption, this.#box, div("overlay", this.#overlay));
    this.#box.role = "img";
    this.#box.ariaLabel = `${shape.y} against ${shape.x}`;
    this.#box.ondblclick = () => (this.#zoomed = false);
    const rebuild = () => this.#rebuild();
    const sizes = new ResizeObserver(rebuild);
    sizes.observe(this.#box);
    addEventListener("theme", rebuild);
    onRemoval(() => {
      sizes.disconnect();
      removeEventListener("theme", rebuild);
      this.#plot?.destroy();
    });
  }

  #rebuild() {
    this.#plot?.destroy();
    this.#zoomed = false;
    /** @type {uPlot.Hooks.Arrays} */
    const hooks = {
      setSelect: [() => (this.#zoomed = true)],
      setCursor: [(plot) => (this.#pointer.textContent = this.#valuesAt(plot.cursor.idx))],
      draw: [(plot) => drawMarker(plot, this.#marker)],
      ...this.shape.hooks,
    };
    const size = { width: this.#box.clientWidth, height: this.#box.clientHeight };
    this.#plot = new uPlot(
      { ...options({ ...this.shape, hooks }), ...size },
      this.#data,
      this.#box,
    );
  }

  /** @param {number | null | undefined} index */
  #valuesAt(index) {
    if (typeof index !== "number") {
      return "";
    }
    const [x, ...ys] = this.#data.map((column) => column[index] ?? null);
    const where = this.shape.xScale?.time ? "" : `at ${format(x)}: `;
    return where + ys.map((y) => format(y) || "–").join(", ");
  }

  /**
   * Draws new data; a zoom that the operator has dragged stays.
   * @param {uPlot.AlignedData} data
   * @param {string} note
   */
  show(data, note) {
    this.#data = data;
    this.#note.textContent = note;
    this.#plot?.setData(data, !this.#zoomed);
    if (this.#zoomed) {
      this.#plot?.redraw();
    }
  }

  /**
   * Draws a vertical line, or none for NaN, and explains it in the caption.
   * @param {number} x
   * @param {string} label
   */
  mark(x, label) {
    this.#marker = x;
    this.#markerLabel.textContent = Number.isNaN(x) ? "" : `┊ ${label}`;
    this.#plot?.redraw(false);
  }

  /**
   * Covers the chart while the PV is not live or not valid, and names a lesser alarm in the caption.
   * @param {Pv} pv
   */
  showStateOf(pv) {
    this.element.dataset.state = this.#alarm.dataset.state = stateOf(pv);
    this.#overlay.textContent = this.#alarm.textContent = this.#alarm.title = problemOf(pv);
    this.#alarm.hidden = !isValid(pv) || pv.severity === 0;
  }
}
