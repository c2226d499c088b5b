// Plots one factor's scores against another's, an annotation or the order of the data.

import { byId, svgElement } from "./dom.js";
import { plainNumber, signed } from "./numbers.js";
import { legendOf, marksOf, sampleDot } from "./sample_colours.js";

export function startSamples({ samples, positions, scores, annotations, first }) {
  const [up, across, colourBy, plot, legend, pointed] = ["up", "across", "colour", "plot", "legend", "pointed"].map((name) =>
    byId(`samples-${name}`),
  );
  const cells = [...byId("samples").querySelectorAll("[data-factor]")];
  const hint = pointed.value;
  let colouring, picked, points;

  // An axis with about five round numbers between the ends of `values`.
  function numberAxis(title, values) {
    const known = values.filter((value) => value !== null);
    const [least, most] = known.length ? [Math.min(...known), Math.max(...known)] : [0, 0];
    const margin = 0.05 * (most - least) || 1;
    const [low, high] = [least - margin, most + margin];
    const power = 10 ** Math.floor(Math.log10((high - low) / 6));
    const step = power * [1, 2, 5, 10].find((multiple) => (high - low) / (power * multiple) <= 6);
    const ticks = Array.from({ length: 7 }, (_, k) => (Math.ceil(low / step) + k) * step).filter((value) => value <= high);
    return { title, values, low, high, ticks: ticks.map((value) => [value, plainNumber(value)]) };
  }

  // An axis with a strip for each category. Steps of the golden ratio spread its samples evenly.
  function stripAxis(title, { marks, keys }) {
    const values = marks.map((mark, sample) => keys.indexOf(mark) + 0.6 * (((sample * 0.618034) % 1) - 0.5));
    return { title, values, low: -0.6, high: keys.length - 0.4, ticks: keys.map((key, k) => [k, key.label]), strips: true };
  }

  function axisOf(choice) {
    const annotation = annotations[colourBy.value];
    if (choice === "order") return numberAxis("Order in the data", positions);
    if (choice !== "annotation") return numberAxis(`Factor ${Number(choice) + 1}`, scores[choice]);
    return annotation.levels ? stripAxis(annotation.label, colouring) : numberAxis(annotation.label, annotation.values);
  }

  function draw() {
    const { width, height } = plot.getBoundingClientRect();
    const [x, y] = [axisOf(across.value), axisOf(up.value)];
    const box = { left: 48, right: width - 8, top: 6, bottom: height - 42 };
    const toX = (value) => box.left + ((value - x.low) / (x.high - x.low)) * (box.right - box.left);
    const toY = (value) => box.bottom - ((value - y.low) / (y.high - y.low)) * (box.bottom - box.top);
    // Where the categories' names do not fit, the legend gives them in the same order.
    const room = (box.right - box.left) / x.ticks.length / 6.5;
    const labelled = x.ticks.filter((_, k) => x.ticks.every(([, text]) => text.length <= room) || (!x.strips && k % 2 === 0));
    const size = samples.length > 1500 ? 2.2 : samples.length > 200 ? 3.2 : 5;
    points = colouring.marks
      .map((mark, sample) => ({ mark, sample, x: toX(x.values[sample]), y: toY(y.values[sample]) }))
      .filter(({ sample }) => x.values[sample] !== null);
    // Within a layer the order is mixed, so that the last category of a sorted table hides no other.
    const depth = ({ mark, sample }) => 2 * (mark === picked) - Boolean(mark.behind) + ((sample * 0.754878) % 1);
    const dots = points
      .sort((a, b) => depth(a) - depth(b))
      .map((point) => {
        const made = sampleDot(point.mark, point.x, point.y, size);
        if (picked && point.mark !== picked) made.classList.add("faded");
        return made;
      });
    plot.replaceChildren(
      ...x.ticks.map(([value]) => svgElement("line", { x1: toX(value), x2: toX(value), y1: box.top, y2: box.bottom })),
      ...y.ticks.map(([value]) => svgElement("line", { x1: box.left, x2: box.right, y1: toY(value), y2: toY(value) })),
      ...labelled.map(([value, text]) => svgElement("text", { x: toX(value), y: box.bottom + 16 }, text)),
      ...y.ticks.map(([value, text]) => svgElement("text", { x: box.left - 5, y: toY(value) + 4, class: "end" }, text)),
      svgElement("text", { x: (box.left + box.right) / 2, y: height - 6, class: "title" }, x.title),
      svgElement("text", { transform: `translate(13 ${(box.top + box.bottom) / 2}) rotate(-90)`, class: "title" }, y.title),
      svgElement("g", { class: "dots" }, ...dots),
      svgElement("circle", { r: 0 }),
    );
  }

  function pick(key) {
    picked = key === picked ? null : key;
    const focused = [...legend.children].indexOf(document.activeElement);
    legend.replaceChildren(...legendOf(colouring, picked, pick));
    legend.children[focused]?.focus();
    draw();
  }

  function show() {
    const annotation = annotations[colourBy.value];
    across.lastChild.disabled = across.lastChild.hidden = !annotation;
    if (!annotation && across.value === "annotation") across.value = "order";
    for (const cell of cells) cell.ariaPressed = cell.dataset.factor === up.value && cell.dataset.annotation === colourBy.value;
    colouring = marksOf(annotation, samples.length);
    pointed.value = hint;
    pick(null);
  }

  function choose({ factor, annotation }) {
    [up.value, colourBy.value] = [factor, annotation];
    if (across.value === up.value) across.value = up.value === "0" ? "1" : "0";
    show();
  }

  plot.onpointermove = plot.onpointerdown = (event) => {
    const { left, top } = plot.getBoundingClientRect();
    const distance = ({ x, y }) => Math.hypot(left + x - event.clientX, top + y - event.clientY);
    const nearest = points.reduce((best, point) => (distance(point) <= distance(best) ? point : best), points[0]);
    if (!nearest || distance(nearest) > 20) return;
    const { sample, mark, x, y } = nearest;
    const annotation = annotations[colourBy.value];
    const label = annotation?.levels?.[annotation.values[sample]] ?? mark.label;
    pointed.value = `${samples[sample]}: ${signed(scores[up.value][sample])}${label ? `, ${label}` : ""}`;
    plot.lastChild.replaceWith(svgElement("circle", { cx: x, cy: y, r: 7 }));
  };

  const factors = () => scores.map((_, k) => new Option(`Factor ${k + 1}`, k));
  const named = annotations.map(({ label, takenOut }, k) => new Option(takenOut ? `${label} (taken out)` : label, k));
  up.append(...factors());
  across.append(...factors(), new Option("Order in the data", "order"), new Option("The annotation", "annotation"));
  colourBy.append(...named, new Option("Nothing", "none"));
  across.value = scores.length > 1 ? "1" : first ? "annotation" : "order";
  up.onchange = across.onchange = colourBy.onchange = show;
  for (const cell of cells) cell.onclick = () => choose(cell.dataset);
  choose(first ?? { factor: 0, annotation: cells.length ? 0 : "none" });
  new ResizeObserver(() => plot.isConnected && draw()).observe(plot.parentNode);
}
