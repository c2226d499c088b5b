// The drawing of the network, and the list beside it.

import { byId, colour, element, saveFile } from "./dom.js";
import { cytoscape, d3 } from "./libraries.js";
import { counted, largest, mean } from "./numbers.js";
import { clearanceForce, route, ROUTE_STYLES, separate, SPACING } from "./routes.js";
import { otherNames, startPanel } from "./variables.js";

// Starts the picture and the list. Returns a function that shows the matching edges in both.
export function startNetwork(edges, pick, display) {
  const { names, source, target, partial } = edges;
  const [listLength, mostAlone] = [200, 30];
  const showPanel = startPanel(edges);
  const [margin, closest] = [16, 1.4];
  const graph = cytoscape({
    container: byId("graph"),
    style: networkStyle(display.styles),
    maxZoom: 4,
    minZoom: 0.05,
    autounselectify: true,
    // Until the reader clicks the picture, the wheel and a finger scroll the page.
    userZoomingEnabled: false,
    userPanningEnabled: matchMedia("(pointer: fine)").matches,
  });

  function frame() {
    graph.resize().fit(undefined, margin);
    if (graph.zoom() > closest) graph.zoom(closest).center();
  }

  // Lengthens the edges to fill the room that is left over, since zooming would only make the names huge.
  function spread(nodes) {
    const box = nodes.boundingBox();
    const [width, height] = [graph.width() - 2 * margin, graph.height() - 2 * margin];
    const level = Math.min(closest, width / box.w, height / box.h);
    const factor = (axis, spare) => {
      const places = nodes.map((node) => node.position(axis));
      const span = Math.max(...places) - Math.min(...places);
      return span > 0 && spare > 0 ? Math.min(1 + spare / span, 3) : 1;
    };
    const [x, y] = [factor("x", width / level - box.w), factor("y", height / level - box.h)];
    nodes.positions((node) => ({ x: x * node.position("x"), y: y * node.position("y") }));
  }

  function zoom(factor) {
    const renderedPosition = { x: graph.width() / 2, y: graph.height() / 2 };
    graph.zoom({ level: graph.zoom() * factor, renderedPosition }).userPanningEnabled(true);
  }

  function degreesOf(list) {
    const degrees = new Map();
    for (const edge of list) {
      for (const end of [source[edge], target[edge]]) degrees.set(end, (degrees.get(end) ?? 0) + 1);
    }
    return degrees;
  }

  function draw(main, context, found, whole) {
    const degrees = degreesOf(main);
    if (found?.length <= (whole ? mostAlone : 1)) {
      for (const variable of found) degrees.set(variable, degrees.get(variable) ?? 0);
    }
    const wanted = new Set(found);
    const line = (role) => (edge) => ({
      data: { id: `edge ${edge}`, source: String(source[edge]), target: String(target[edge]), edge, role, width: 1 },
    });
    const nodes = [...degrees].map(([variable, degree]) => ({
      data: {
        id: String(variable),
        name: names[variable].replace(/[\r\n]+/g, " "),
        size: Math.min(9 + 3 * Math.sqrt(degree), 28),
      },
      classes: wanted.has(variable) ? "found" : "",
    }));
    graph.resize().elements().remove();
    graph.add({ nodes, edges: [...main.map(line("main")), ...context.map(line("context"))] });
    if (found?.length === 1 && main.length <= 40) {
      encircle(graph.nodes(".found"), graph.nodes().not(".found"));
      turnNames(graph.nodes());
    } else {
      const parts = graph.elements().components();
      graph.batch(() => parts.forEach(layOutByForces));
      // In a large part, a name turned away from its edges would land on another name.
      for (const part of parts) if (part.nodes().length <= 8) turnNames(part.nodes());
      pack(parts, graph.width() / graph.height() || 1);
    }
    spread(graph.nodes());
    route(graph);
    paint();
    frame();
  }

  // Gives the edges their widths and classes. A dot is idle while all its edges are absent.
  function paint() {
    const strongest = largest(graph.edges("[role = 'main']").map((line) => partial[line.data("edge")]));
    graph.batch(() => {
      for (const line of graph.edges()) {
        const { classes, strength } = display.look(line.data("edge"));
        line.data("width", 1.5 + 5 * Math.min(Math.abs(strength) / strongest, 1));
        line.classes([...classes, line.data("role")]);
      }
      for (const node of graph.nodes()) {
        const lines = node.connectedEdges();
        node.toggleClass("idle", lines.nonempty() && lines.every((line) => line.hasClass("absent")));
      }
    });
  }

  function list(title, note, entries) {
    byId("side-title").textContent = title;
    byId("side-note").textContent =
      entries.length > listLength ? `${note} The first ${listLength} are listed.` : note;
    const item = ([variable, text, className = ""]) =>
      element(
        "li",
        {},
        element("button", { className: "plain name", title: otherNames(edges, variable).join("\n"), onclick: () => pick(variable) }, names[variable]),
        element("span", { className }, text),
      );
    byId("side-list").replaceChildren(...entries.slice(0, listLength).map(item));
    byId("side-body").scrollTop = 0;
  }

  function whyNoEdge(variable, { held, total, best, where, noun = "edge" }) {
    if (held.some((edge) => source[edge] === variable || target[edge] === variable)) {
      return `It has no ${noun} that passes the filters.`;
    }
    return held.length < total
      ? `It has no ${noun} among the ${best} ${held.length.toLocaleString("en")}, which this page holds.`
      : `It has no ${noun} ${where}.`;
  }

  function describe(matching, found, scope) {
    showPanel(found?.length === 1 ? found[0] : null);
    if (found?.length === 1) {
      const other = (edge) => (source[edge] === found[0] ? target[edge] : source[edge]);
      const note = matching.length
        ? `${counted(matching.length, "neighbour")}${scope.over ?? ""}, by ${display.measure}.`
        : whyNoEdge(found[0], scope);
      const entries = matching.map((edge) => [other(edge), ...display.entry(edge)]);
      return list(names[found[0]], note, entries);
    }
    const degrees = degreesOf(matching);
    const degree = (variable) => degrees.get(variable) ?? 0;
    const entries = [...(found ?? degrees.keys())]
      .sort((a, b) => degree(b) - degree(a))
      .map((variable) => [variable, counted(degree(variable), "edge")]);
    if (!found && !entries.length) {
      const advice = scope.held.length ? "Loosen the filters." : "Choose a higher rate to see weaker pairs.";
      return list("No edge", `None is selected ${scope.where}. ${advice}`, []);
    }
    if (!found) return list(scope.hubs ?? "Most connected", "Click a name or a dot to see its neighbours.", entries);
    if (!found.length) return list("No match", "No variable of the model has that name.", []);
    return list(`${found.length.toLocaleString("en")} matches`, "Click one to see its neighbours.", entries);
  }

  graph.on("tap", "node", (event) => pick(Number(event.target.id())));
  if (display.choose) graph.on("tap", "edge", (event) => display.choose(event.target.data("edge")));
  graph.on("dragfree", "node", () => route(graph));
  graph.on("mouseover", "node", (event) => event.target.addClass("hovered"));
  graph.on("mouseout", "node", (event) => event.target.removeClass("hovered"));
  graph.on("tap dragpan", () => graph.userZoomingEnabled(true).userPanningEnabled(true));
  byId("graph").onmouseleave = () => graph.userZoomingEnabled(false);
  byId("zoom-in").onclick = () => zoom(1.5);
  byId("zoom-out").onclick = () => zoom(1 / 1.5);
  byId("zoom-fit").onclick = frame;
  byId("show-all").onclick = () => pick(null);
  byId("save-picture").onclick = () => {
    const chosen = graph.edges(".chosen").removeClass("chosen");
    saveFile("network.png", graph.png({ output: "blob", full: true, bg: "white", maxWidth: 3000, maxHeight: 3000 }));
    chosen.addClass("chosen");
  };
  new ResizeObserver(frame).observe(byId("graph"));

  return ({ scope, passing, matching, found, whole, inPlace }) => {
    const limit = Number(byId("limit").value);
    const main = matching.slice(0, limit);
    let context = [];
    if (found?.length === 1) {
      const around = degreesOf(main);
      around.delete(found[0]);
      const between = passing.filter((edge) => around.has(source[edge]) && around.has(target[edge]));
      context = between.slice(0, limit - main.length);
    }
    if (inPlace) paint();
    else draw(main, context, found, whole);
    describe(matching, found, scope);
    byId("show-all").hidden = !found;
    const total = counted(matching.length, matching.length < scope.held.length ? "selected edge" : "edge") + (scope.over ?? "");
    byId("drawn").textContent =
      (main.length < matching.length
        ? `Showing the ${scope.best} ${main.length.toLocaleString("en")} of ${total}`
        : `Showing ${total}`) + (context.length ? `, and ${context.length} between neighbours, paler` : "");
  };
}

// The least sideways stretch of the picture, since names are wider than they are high.
const STRETCH = 1.6;
// The width at which a name of several words goes on to another line.
const WRAP = 120;
const roomForName = (nodes) => 1.15 * mean(nodes.map((node) => Math.min(6.5 * node.data("name").length, WRAP)));

// Lays out each connected part by forces, which start from fixed places and so repeat themselves.
function layOutByForces(part) {
  const nodes = part.nodes().map((node) => ({ id: node.id() }));
  const leaves = new Map(part.nodes().map((node) => [node.id(), node.neighborhood("node[[degree = 1]]").length]));
  const links = part.edges().map((edge) => {
    const { source, target } = edge.data();
    // A hub's leaves stand far enough out to fit on one circle, so that none hides behind another.
    const crowd = edge.connectedNodes("[[degree = 1]]").nonempty() ? leaves.get(source) + leaves.get(target) : 0;
    return { source, target, length: Math.min(Math.max(28, (SPACING * crowd) / 5.5), 300) };
  });
  const ticks = nodes.length > 400 ? 60 : 200;
  if (nodes.length === 2) {
    for (const [i, node] of nodes.entries()) Object.assign(node, { x: 0, y: SPACING * i });
  } else {
    // Collisions come last: they would keep a tangle from undoing itself.
    d3.forceSimulation(nodes)
      .stop()
      .alphaDecay(1 - 0.01 ** (1 / ticks))
      .force("link", d3.forceLink(links).id((node) => node.id).distance((link) => link.length))
      .force("charge", d3.forceManyBody().strength(-70))
      .force("x", d3.forceX().strength(0.07))
      .force("y", d3.forceY().strength(0.07))
      .tick(ticks / 2)
      .force("room", d3.forceCollide(SPACING / 2))
      // A dense part has no layout that clears all its edges, and `route` bends those that are left.
      .force("clear", links.length <= 300 ? clearanceForce(nodes, links, 24) : null)
      .tick(ticks / 2);
  }
  const stretch = Math.max(STRETCH, roomForName(part.nodes()) / SPACING);
  const points = nodes.map(({ x, y }) => ({ x: stretch * x, y }));
  separate(points);
  part.nodes().positions((_, i) => points[i]);
}

// Puts a name under its dot if the edges leave mostly upwards, so that it does not hide them.
function turnNames(nodes) {
  const isLow = (node) => {
    const { x, y } = node.position();
    const rises = node.neighborhood("node").map((other) => {
      const to = other.position();
      return (y - to.y) / Math.hypot(x - to.x, y - to.y);
    });
    return Math.max(...rises) > -Math.min(...rises);
  };
  nodes.filter(isLow).addClass("low");
}

// Puts the parts on shelves, tallest first, choosing the shelves' width that fills the frame best.
function pack(parts, aspect) {
  const boxes = parts
    .map((part) => ({ nodes: part.nodes(), ...part.nodes().boundingBox() }))
    .sort((a, b) => b.h - a.h);
  const shelve = (width) => {
    const shelves = [];
    let [right, bottom] = [0, 0];
    const places = boxes.map((box) => {
      const [w, h] = [box.w + 12, box.h + 14];
      let shelf = shelves.find((free) => free.x + w <= width && h <= free.h);
      if (!shelf) {
        shelf = { x: 0, y: bottom, h };
        shelves.push(shelf);
        bottom += h;
      }
      const place = { x: shelf.x - box.x1, y: shelf.y - box.y1 };
      // What is left under a low part becomes a shelf of its own.
      if (shelf.h - h >= 60) {
        shelves.push({ x: shelf.x, y: shelf.y + h, h: shelf.h - h });
        shelf.h = h;
      }
      shelf.x += w;
      right = Math.max(right, shelf.x);
      return place;
    });
    return { places, size: Math.max(right, aspect * bottom) };
  };
  const tight = Math.sqrt(aspect * boxes.reduce((area, box) => area + box.w * box.h, 0));
  const tries = Array.from({ length: 12 }, (_, i) => shelve(tight * (1 + 0.06 * i)));
  const { places } = tries.reduce((best, next) => (next.size < best.size ? next : best));
  for (const [i, box] of boxes.entries()) box.nodes.shift(places[i]);
}

// Puts one variable in the middle, and its neighbours clockwise from the strongest.
function encircle(centre, neighbours) {
  const radius = Math.max(110, 8 * neighbours.length);
  const across = Math.max(STRETCH * radius, (neighbours.length * roomForName(neighbours)) / 7);
  centre.position({ x: 0, y: 0 });
  neighbours.positions((_, i) => {
    const angle = (2 * Math.PI * (i + 0.3)) / neighbours.length;
    return { x: across * Math.sin(angle), y: -radius * Math.cos(angle) };
  });
}

function networkStyle(more) {
  const rules = {
    node: {
      label: "data(name)",
      width: "data(size)",
      height: "data(size)",
      color: colour("ink"),
      "background-color": colour("muted"),
      "font-size": 12,
      "min-zoomed-font-size": 4,
      "text-margin-y": -2,
      "text-max-width": WRAP,
      "text-wrap": "wrap",
      "text-outline-color": "white",
      "text-outline-width": 1.5,
    },
    "node.low": { "text-valign": "bottom", "text-margin-y": 3 },
    "node.found, node.hovered": {
      "background-color": "#f0e442",
      "border-width": 2,
      "border-color": colour("ink"),
      "font-size": 15,
      "font-weight": "bold",
      "min-zoomed-font-size": 0,
      "z-index": 1,
    },
    edge: { width: "data(width)", "curve-style": "straight", "line-color": colour("positive"), opacity: 0.75 },
    "edge.negative": { "line-color": colour("negative"), "line-style": "dashed" },
    ...ROUTE_STYLES,
    ...more,
    "edge.context": { opacity: 0.2 },
  };
  return Object.entries(rules).map(([selector, style]) => ({ selector, style }));
}
