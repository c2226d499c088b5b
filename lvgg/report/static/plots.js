// The scatter plots behind the chosen pair. A pair is its position in the columns.

import { unpacked } from "./data.js";
import { arrowMove, byId, element, svgElement } from "./dom.js";
import { counted, largest, mean, signed, signedRoughly, standardised } from "./numbers.js";
import { otherNames } from "./variables.js";

// Starts the plots and returns their controls, or null if the page has no samples. `describePair` gives
// the sentence above them. `correlation` gives a plot's r, or null to take it from the dots.
export function startPlots(pairs, { describePair, correlation = () => null }) {
  if (!pairs.plots) return null;
  const { names, source, target, leads = [] } = pairs;
  const { count, variables, views } = pairs.plots;
  const profiles = views.map((view) => unpacked(view.profiles, Int8Array));
  const leadRows = leads.length ? [...document.querySelectorAll("#leads tbody tr")] : [];
  const state = { chosen: null, listed: [], onchoose: () => {} };

  // A variable's values in plot k. The byte -128 stands for a missing value.
  function profile(k, variable) {
    const [row, n] = [variables.indexOf(variable), views[k].samples.length];
    return Array.from(profiles[k].subarray(row * n, (row + 1) * n), (step) => (step === -128 ? NaN : step * views[k].units[row]));
  }

  function pointsOf(pair, k) {
    const [a, b, m] = [profile(k, source[pair]), profile(k, target[pair]), views[k].mixing?.[pair] ?? 0];
    const points = views[k].samples.map((name, i) => ({ name, x: a[i] + m * b[i], y: b[i] + m * a[i] }));
    const seen = points.filter(({ x }) => !Number.isNaN(x));
    const [xs, ys] = ["x", "y"].map((axis) => standardised(seen.map((point) => point[axis])));
    return seen.map(({ name }, i) => ({ name, x: xs[i], y: ys[i] }));
  }

  function figuresOf(pair, ends) {
    if (pair >= count) {
      const reason = `To stay small, this page holds the samples of only its first ${counted(count, "edge")}.`;
      return [element("p", { className: "note" }, reason)];
    }
    const clouds = views.map((_, k) => pointsOf(pair, k));
    const extent = Math.max(3, 1.05 * largest(clouds.flat().flatMap(({ x, y }) => [x, y])));
    return views.map(({ title, size }, k) => {
      const given = correlation(pair, k);
      const r = given ?? mean(clouds[k].map(({ x, y }) => x * y));
      const part = clouds[k].length < size ? `${clouds[k].length} of ` : "";
      const facts = `r = ${given === null ? signedRoughly(r) : signed(r)}, ${part}${counted(size, "sample")}`;
      const caption = element("figcaption", {}, element("b", { title }, title), facts);
      return element("figure", {}, caption, scatter(clouds[k], extent, r, ends));
    });
  }

  const sequence = () => (state.listed.includes(state.chosen) || !leads.includes(state.chosen) ? state.listed : leads);
  const beside = (move) => sequence()[sequence().indexOf(state.chosen) + move];

  function show(pair) {
    state.chosen = pair;
    const ends = [names[source[pair]], names[target[pair]]];
    const [first, second] = [source, target].map((end, i) => element("bdi", { title: otherNames(pairs, end[pair]).join("\n") }, ends[i]));
    byId("pair-names").replaceChildren(first, " and ", second);
    byId("pair-verdict").replaceChildren(...describePair(pair));
    byId("pair-plots").replaceChildren(...figuresOf(pair, ends));
    // A disabled button would drop the keyboard's focus.
    byId("pair-back").ariaDisabled = beside(-1) === undefined;
    byId("pair-on").ariaDisabled = beside(1) === undefined;
    for (const [i, row] of leadRows.entries()) row.classList.toggle("chosen", leads[i] === pair);
  }

  function turnTo(pair) {
    if (pair === undefined) return;
    show(pair);
    state.onchoose();
  }

  function choose(pair) {
    turnTo(pair);
    byId("pair").focus({ preventScroll: true });
    byId("pair").scrollIntoView({ block: "nearest" });
  }

  function addButton(row, pair) {
    const ariaLabel = `Plot ${names[source[pair]]} and ${names[target[pair]]}`;
    row.prepend(element("td", { className: "plot" }, element("button", { ariaLabel }, "Plot")));
    row.onclick = (event) => event.target.closest("button.name") || choose(pair);
  }

  byId("pair-plots").style.setProperty("--count", views.length);
  byId("pair-back").onclick = () => turnTo(beside(-1));
  byId("pair-on").onclick = () => turnTo(beside(1));
  byId("pair").onkeydown = (event) => {
    // On the page of a joint fit, the same keys would also step through the conditions.
    event.stopPropagation();
    const move = arrowMove(event);
    if (move) turnTo(beside(move));
  };
  for (const [i, row] of leadRows.entries()) addButton(row, leads[i]);
  show(0);
  return Object.assign(state, { show, choose, addButton });
}

// The `display` of a page's edges, in which a click on an edge or on its row also plots it.
export function withPlots(display, plots) {
  if (!plots) return display;
  return {
    ...display,
    look(pair) {
      const { classes, strength } = display.look(pair);
      return { classes: pair === plots.chosen ? [...classes, "chosen"] : classes, strength };
    },
    styles: { ...display.styles, "edge.chosen": { "underlay-color": "#f0e442", "underlay-opacity": 0.8, "underlay-padding": 7 } },
    choose: plots.choose,
    finishRow(row, pair) {
      display.finishRow(row, pair);
      plots.addButton(row, pair);
      row.classList.toggle("chosen", pair === plots.chosen);
    },
    // After a search or a filter, the plots are of a pair that is still listed.
    follow(rows) {
      plots.listed = rows;
      plots.show(rows.length && !rows.includes(plots.chosen) ? rows[0] : plots.chosen);
    },
  };
}

// A scatter plot whose axes run from -extent to extent. In standard deviations, the line's slope is
// the correlation.
function scatter(points, extent, slope, [across, up]) {
  const [left, top, side] = [44, 4, 240];
  const middle = { x: left + side / 2, y: top + side / 2 };
  const x = (value) => middle.x + ((value / extent) * side) / 2;
  const y = (value) => middle.y - ((value / extent) * side) / 2;
  const label = (text, place) => svgElement("text", { "text-anchor": "middle", "dominant-baseline": "central", ...place }, text);
  const step = 2 * Math.ceil(extent / 6);
  const ticks = [-2, -1, 0, 1, 2].map((count) => count * step).filter((tick) => Math.abs(tick) < extent);
  const marks = ticks.flatMap((tick) => [
    svgElement("line", { class: "grid", x1: x(tick), x2: x(tick), y1: top, y2: top + side }),
    svgElement("line", { class: "grid", y1: y(tick), y2: y(tick), x1: left, x2: left + side }),
    label(String(tick).replace("-", "−"), { class: "x", x: x(tick), y: top + side + 11 }),
    label(String(tick).replace("-", "−"), { class: "y", x: left - 4, y: y(tick), "text-anchor": "end" }),
  ]);
  const radius = points.length > 150 ? 2.3 : 3.2;
  return svgElement(
    "svg",
    { viewBox: `0 0 ${left + side + 4} ${top + side + 40}`, role: "img", "aria-label": `${up} against ${across}` },
    ...marks,
    svgElement("rect", { x: left, y: top, width: side, height: side }),
    ...points.map((point) => svgElement("circle", { cx: x(point.x), cy: y(point.y), r: radius }, svgElement("title", {}, point.name))),
    svgElement("line", { class: "trend", x1: x(-extent), x2: x(extent), y1: y(-slope * extent), y2: y(slope * extent) }),
    label(across, { x: middle.x, y: top + side + 29 }),
    label(up, { transform: `translate(9 ${middle.y}) rotate(-90)` }),
  );
}
