// Images of turns by bunches, and of time by modes, drawn inside a chart's axes.

import { el } from "../dom.js";
import { UNKNOWN, clockTime, isValid } from "../pv.js";
import { fullName, watch } from "../scope.js";
import { colour } from "../theme.js";
import { calibrated } from "./calibration.js";
import { Chart } from "./chart.js";

/** @import { View } from "../connection.js" */
/** @import { Unit } from "./calibration.js" */

const BUNCHES = 480;
const EDGES = [-0.5, BUNCHES - 0.5];
const SHADES = 255;

/** The colour scale reaches at least this many counts, so that a quiet beam's noise stays pale. */
const LEAST_SCALE = 5;

/** The colours of the modes span this factor in amplitude. */
const MODE_RANGE = 50;

/**
 * Paints a ramp through the style sheet's colours, and gives its pixels.
 * @param {HTMLCanvasElement} ramp
 * @param {string[]} names
 */
function paintRamp(ramp, names) {
  const context = /** @type {CanvasRenderingContext2D} */ (
    ramp.getContext("2d", { willReadFrequently: true })
  );
  const gradient = context.createLinearGradient(0, 0, SHADES, 0);
  names.forEach((name, index) => gradient.addColorStop(index / (names.length - 1), colour(name)));
  context.fillStyle = gradient;
  context.fillRect(0, 0, SHADES, 1);
  return new Uint32Array(context.getImageData(0, 0, SHADES, 1).data.buffer);
}

/**
 * Paints the cells, with the oldest turn at the bottom.
 * @param {Float32Array} cells
 * @param {Uint32Array} shades
 * @param {number[]} limits
 */
function paintCells(cells, shades, [lowest, highest]) {
  const rows = cells.length / BUNCHES;
  const image = new ImageData(BUNCHES, rows);
  const pixels = new Uint32Array(image.data.buffer);
  cells.forEach((cell, index) => {
    const share = Math.min(1, Math.max(0, (cell - lowest) / (highest - lowest)));
    const shade = Math.round(share * (SHADES - 1));
    pixels[(rows - 1 - Math.floor(index / BUNCHES)) * BUNCHES + (index % BUNCHES)] = shades[shade];
  });
  const canvas = new OffscreenCanvas(BUNCHES, rows);
  canvas.getContext("2d")?.putImageData(image, 0, 0);
  return canvas;
}

/**
 * @typedef {object} Image
 * @property {Float32Array} cells Rows of 480, the lowest first.
 * @property {number[]} limits The values at both ends of the colour scale.
 * @property {string[]} labels The same in words.
 * @property {[number, number]} rows The y of the image's lower and upper edge.
 */

/**
 * @param {string} x
 * @param {string} y
 * @param {string[]} colours The style sheet's names for the colour scale.
 */
function imageChart(x, y, colours) {
  const ramp = el("canvas", { width: SHADES, height: 1, className: "ramp" });
  const [low, high] = [el("span"), el("span")];
  /** @type {Image} */
  let shown = { cells: new Float32Array(), limits: [0, 1], labels: [], rows: [0, 1] };

  /** @param {uPlot} plot */
  function draw(plot) {
    const { ctx, bbox } = plot;
    const shades = paintRamp(ramp, colours);
    if (shown.cells.length > 0) {
      const [left, right] = EDGES.map((edge) => plot.valToPos(edge, "x", true));
      ctx.save();
      ctx.beginPath();
      ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
      ctx.clip();
      ctx.imageSmoothingEnabled = false;
      const image = paintCells(shown.cells, shades, shown.limits);
      ctx.drawImage(image, left, bbox.top, right - left, bbox.height);
      ctx.restore();
    }
  }

  const chart = new Chart({
    x,
    y,
    integerX: true,
    lines: [{ label: "", style: "none" }],
    yScale: { range: () => shown.rows },
    hooks: { draw: [draw], setCursor: [] },
  });
  chart.caption.prepend(el("span", "scale", low, ramp, high));

  /**
   * @param {Image} image
   * @param {string} note
   */
  function show(image, note) {
    shown = image;
    [low.textContent, high.textContent] = image.labels;
    chart.show([EDGES, [0, 0]], note);
  }
  return { chart, show };
}

/**
 * @param {string} name
 * @param {View} view
 */
export function heatMap(name, view) {
  const signed = view.view === "motion";
  const colours = signed ? ["map-low", "map-zero", "map-high"] : ["map-zero", "map-high"];
  const { chart, show } = imageChart("Bunch", "Turn", colours);
  chart.element.dataset.pv = fullName(name);
  watch(
    name,
    (pv) => {
      const { numbers: cells, first, step, time } = isValid(pv) ? pv : UNKNOWN;
      const peak = cells.reduce((most, cell) => Math.max(most, Math.abs(cell)), LEAST_SCALE);
      const empty = cells.length === 0;
      const labels = [signed ? `−${peak.toFixed(1)}` : "0", `${peak.toFixed(1)} counts`];
      const rows = step > 1 ? `${step} turns per row · ` : "";
      show(
        {
          cells,
          limits: [signed ? -peak : 0, peak],
          labels: empty ? ["", "counts"] : labels,
          rows: [first, Math.max(1, first + (cells.length / BUNCHES) * step)],
        },
        empty ? "" : rows + clockTime(time),
      );
      chart.showStateOf(pv);
    },
    view,
  );
  return chart.element;
}

/**
 * Each mode's amplitude against time. The colours are logarithmic, so that weak modes show too.
 * @param {Unit} unit
 */
export function modeMap({ name, perCount }) {
  const image = imageChart("Coupled-bunch mode", "Time (ms)", ["map-zero", "map-high"]);

  /**
   * @param {Float32Array} amplitudes In counts.
   * @param {Float32Array} times
   * @param {string} note
   */
  function show(amplitudes, times, note) {
    const whole = times.length > 1 && amplitudes.length === times.length * BUNCHES;
    const peak = amplitudes.reduce((most, cell) => Math.max(most, cell), Number.MIN_VALUE);
    const limits = [peak / MODE_RANGE, peak];
    const [least, most] = limits.map((limit) => (limit * perCount).toPrecision(2));
    image.show(
      {
        cells: amplitudes.slice(0, whole ? Infinity : 0).map((a) => Math.log(a)),
        limits: limits.map(Math.log),
        labels: whole ? [least, `${most} ${name}, logarithmic`] : ["", name],
        rows: whole ? [times[0], times[times.length - 1]] : [0, 1],
      },
      note,
    );
  }
  return { chart: image.chart, show };
}

/** The mode map of the last grow/damp. */
export function liveModeMap() {
  return calibrated((unit) => {
    const { chart, show } = modeMap(unit);
    chart.element.dataset.pv = fullName("GD:MAP");
    let [map, axis] = [UNKNOWN, UNKNOWN];
    const update = () => {
      const usable = isValid(map) && map.time === axis.time;
      show((usable ? map : UNKNOWN).numbers, axis.numbers, usable ? clockTime(map.time) : "");
      chart.showStateOf(map);
    };
    watch("GD:MAP", (pv) => ((map = pv), update()), { view: "rows" });
    watch("GD:TIME", (pv) => ((axis = pv), update()), { view: "trace" });
    return chart.element;
  });
}
