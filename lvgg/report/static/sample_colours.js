// How an annotation marks the samples: a colour and a shape for each, and the legend.

import { element, svgElement } from "./dom.js";
import { counted, plainNumber } from "./numbers.js";

// Okabe and Ito's colours with a darker yellow, and stops along viridis.
const LEVEL_COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#1b2733", "#8c7a00"];
const SCALE_COLOURS = ["#440154", "#3b528b", "#21918c", "#5ec962", "#e3cf1c"];
// A circle, a square and a triangle about the pen, each of size r.
const SHAPES = [
  (r) => `m${-r} 0a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`,
  (r) => `m${-0.9 * r} ${-0.9 * r}h${1.8 * r}v${1.8 * r}h${-1.8 * r}z`,
  (r) => `m0 ${-1.3 * r}l${1.2 * r} ${2.1 * r}h${-2.4 * r}z`,
];
const NO_VALUE = { label: "No value", fill: "white", stroke: "#8793a0", shape: SHAPES[0], behind: true };

export function sampleDot({ shape, fill, stroke = "white" }, x, y, size) {
  return svgElement("path", { d: `M${x.toFixed(1)} ${y.toFixed(1)}${shape(size)}`, fill, stroke });
}

// Each sample's mark, and the `keys` that the legend lists. A number also has a `scale`.
export function marksOf(annotation, size) {
  if (!annotation) return { marks: Array(size).fill({ fill: LEVEL_COLOURS[0], shape: SHAPES[0] }), keys: [] };
  const { values, levels, n_levels } = annotation;
  if (!levels) return numberMarks(values);
  const keys = levels.slice(0, SHAPES.length * LEVEL_COLOURS.length).map((label, k) => ({
    label,
    fill: LEVEL_COLOURS[k % LEVEL_COLOURS.length],
    shape: SHAPES[Math.floor(k / LEVEL_COLOURS.length)],
  }));
  const rest = { label: counted(n_levels - keys.length, "other"), fill: "#c3cbd3", shape: SHAPES[0], behind: true };
  const marks = values.map((value) => (value === null ? NO_VALUE : (keys[value] ?? rest)));
  return { marks, keys: [...keys, rest, NO_VALUE].filter((key) => marks.includes(key)) };
}

// The marks of a numeric annotation. The scale leaves out the outer 2% at either end, so that one far
// value does not take all colours.
function numberMarks(values) {
  const sorted = values.filter((value) => value !== null).sort((a, b) => a - b);
  let cut = Math.floor(0.02 * sorted.length);
  if (sorted[cut] === sorted.at(-1 - cut)) cut = 0;
  const [low, high] = [sorted[cut], sorted.at(-1 - cut)];
  const marks = values.map((value) => {
    if (value === null) return NO_VALUE;
    return { label: plainNumber(value), fill: scaleColour((value - low) / (high - low || 1)), shape: SHAPES[0] };
  });
  const keys = marks.includes(NO_VALUE) ? [NO_VALUE] : [];
  if (!sorted.length) return { marks, keys };
  const short = (value) => plainNumber(Math.abs(value) < 1000 ? Number(value.toPrecision(4)) : Math.round(value));
  return { marks, keys, scale: [(sorted[0] < low ? "≤ " : "") + short(low), (sorted.at(-1) > high ? "≥ " : "") + short(high)] };
}

function scaleColour(share) {
  const place = Math.min(Math.max(share, 0), 1) * (SCALE_COLOURS.length - 1);
  const stop = Math.min(Math.floor(place), SCALE_COLOURS.length - 2);
  const channel = (k, at) => parseInt(SCALE_COLOURS[k].slice(at, at + 2), 16);
  const mixed = [1, 3, 5].map((at) => channel(stop, at) + (place - stop) * (channel(stop + 1, at) - channel(stop, at)));
  return `rgb(${mixed.map(Math.round)})`;
}

// The legend's entries. A click on a key calls `pick` with it.
export function legendOf({ marks, keys, scale }, picked, pick) {
  const entries = keys.map((key) =>
    element(
      "button",
      { className: "plain", ariaPressed: key === picked, onclick: () => pick(key) },
      svgElement("svg", { width: 14, height: 14 }, sampleDot(key, 7, 7, 5)),
      element("span", { className: "name" }, key.label),
      element("small", {}, `(${marks.filter((mark) => mark === key).length.toLocaleString("en")})`),
    ),
  );
  if (!scale) return entries;
  const ramp = element("i", {});
  ramp.style.background = `linear-gradient(to right, ${SCALE_COLOURS})`;
  return [element("span", { className: "scale" }, scale[0], ramp, scale[1]), ...entries];
}
