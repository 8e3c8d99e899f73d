// A capture as an image of turns by bunches, drawn inside a chart's axes.

import { el } from "../dom.js";
import { UNKNOWN, clockTime, isValid } from "../pv.js";
import { fullName, watch } from "../scope.js";
import { colour } from "../theme.js";
import { Chart } from "./chart.js";

/** @import { View } from "../connection.js" */
/** @import { Pv } from "../pv.js" */

const BUNCHES = 480;
const EDGES = [-0.5, BUNCHES - 0.5];
const SHADES = 255;

/** The colour scale reaches at least this many counts, so that a quiet beam's noise stays pale. */
const LEAST_SCALE = 5;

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
    const shade = Math.round(((cell - lowest) / (highest - lowest)) * (SHADES - 1));
    pixels[(rows - 1 - Math.floor(index / BUNCHES)) * BUNCHES + (index % BUNCHES)] = shades[shade];
  });
  const canvas = new OffscreenCanvas(BUNCHES, rows);
  canvas.getContext("2d")?.putImageData(image, 0, 0);
  return canvas;
}

/**
 * @param {string} name
 * @param {View} view
 */
export function heatMap(name, view) {
  const signed = view.view === "motion";
  const ramp = el("canvas", { width: SHADES, height: 1, className: "ramp" });
  const [low, high] = [el("span"), el("span")];
  let map = UNKNOWN;
  let limits = [0, 1];
  const lastTurn = () => map.first + (map.numbers.length / BUNCHES) * map.step;

  /** @param {uPlot} plot */
  function draw(plot) {
    const { ctx, bbox } = plot;
    const names = signed ? ["map-low", "map-zero", "map-high"] : ["map-zero", "map-high"];
    const shades = paintRamp(ramp, names);
    if (map.numbers.length > 0) {
      const [left, right] = EDGES.map((edge) => plot.valToPos(edge, "x", true));
      ctx.save();
      ctx.beginPath();
      ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
      ctx.clip();
      ctx.imageSmoothingEnabled = false;
      const image = paintCells(map.numbers, shades, limits);
      ctx.drawImage(image, left, bbox.top, right - left, bbox.height);
      ctx.restore();
    }
  }

  const chart = new Chart({
    x: "Bunch",
    y: "Turn",
    integerX: true,
    lines: [{ label: "", style: "none" }],
    yScale: { range: () => [map.first, Math.max(1, lastTurn())] },
    hooks: { draw: [draw], setCursor: [] },
  });
  chart.element.dataset.pv = fullName(name);
  chart.caption.prepend(el("span", "scale", low, ramp, high));

  /** @param {Pv} pv */
  function show(pv) {
    map = isValid(pv) ? pv : UNKNOWN;
    const peak = map.numbers.reduce((most, cell) => Math.max(most, Math.abs(cell)), LEAST_SCALE);
    const empty = map.numbers.length === 0;
    limits = [signed ? -peak : 0, peak];
    low.textContent = empty ? "" : signed ? `−${peak.toFixed(1)}` : "0";
    high.textContent = empty ? "counts" : `${peak.toFixed(1)} counts`;
    const rows = map.step > 1 ? `${map.step} turns per row · ` : "";
    chart.show([EDGES, [0, 0]], empty ? "" : rows + clockTime(map.time));
    chart.showStateOf(pv);
  }

  watch(name, show, view);
  return chart.element;
}
