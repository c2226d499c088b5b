// Keeps each edge clear of the dots that it does not join.

import { d3 } from "./libraries.js";

// The least distance between two dots. The largest has a radius of 14, so an edge can pass between.
export const SPACING = 42;
// The distance from a dot's rim to the middle of an edge that passes it.
const CLEARANCE = 10;

// A force of the layout, which moves a dot and an edge that passes it away from each other.
export function clearanceForce(nodes, links, reach) {
  return () => {
    for (const { source, target } of links) {
      const frame = frameOf(source, target);
      for (const node of nodes) {
        const { x, y } = frame.place(node);
        if (Math.abs(y) >= reach || x <= 0 || x >= frame.length || node === source || node === target) continue;
        const [push, share] = [0.3 * ((y < 0 ? -reach : reach) - y), x / frame.length];
        for (const [moved, weight] of [[node, 1], [source, share - 1], [target, -share]]) {
          moved.vx -= weight * push * frame.sin;
          moved.vy += weight * push * frame.cos;
        }
      }
    }
  };
}

// Moves each dot that has no room further out, from the middle outwards. Forces only discourage a collision.
export function separate(points) {
  const placed = d3.quadtree([], (point) => point.x, (point) => point.y);
  for (const point of [...points].sort((a, b) => Math.hypot(a.x, a.y) - Math.hypot(b.x, b.y))) {
    const angle = Math.atan2(point.y, point.x);
    while (placed.find(point.x, point.y, SPACING)) {
      point.x += 2 * Math.cos(angle);
      point.y += 2 * Math.sin(angle);
    }
    placed.add(point);
  }
}

// Coordinates in which an edge runs from (0, 0) to (length, 0).
function frameOf(from, to) {
  const length = Math.hypot(to.x - from.x, to.y - from.y) || 1;
  const [cos, sin] = [(to.x - from.x) / length, (to.y - from.y) / length];
  const place = ({ x, y }) => ({ x: (x - from.x) * cos + (y - from.y) * sin, y: (y - from.y) * cos - (x - from.x) * sin });
  return { length, cos, sin, place };
}

// Gives each edge its path: straight if it can be, or else the flattest clear arc, or else a step round each dot.
export function route(graph) {
  const dots = new Map(graph.nodes().map((node) => [node.id(), { ...node.position(), radius: node.data("size") / 2 }]));
  graph.batch(() => {
    for (const line of graph.edges()) {
      const [from, to] = [dots.get(line.data("source")), dots.get(line.data("target"))];
      const { length, place } = frameOf(from, to);
      const highest = Math.min(0.4 * length, 70);
      const near = [];
      for (const dot of dots.values()) {
        const { x, y } = place(dot);
        if (dot === from || dot === to || Math.abs(y) > highest + SPACING || x < 0 || x > length) continue;
        near.push({ x, y, reach: Math.min(dot.radius + CLEARANCE, SPACING / 2) });
      }
      const inWay = near.filter(({ y, reach }) => Math.abs(y) < reach);
      line.removeData("arc along across");
      if (!inWay.length) continue;
      const arc = clearArc(length, from.radius, to.radius, near, highest);
      line.data(arc ? { arc } : detour(length, inWay));
    }
  });
}

// How far to the side the control point of a quadratic curve goes. The curve rises half as far.
function clearArc(length, first, last, dots, highest) {
  for (let height = 6; height <= highest; height += 4) {
    for (const arc of [2 * height, -2 * height]) {
      // The curve leaves each rim towards the control point.
      const slant = Math.hypot(length / 2, arc);
      const [x0, x2] = [(first * length) / 2 / slant, length - (last * length) / 2 / slant];
      const [y0, y2] = [(first * arc) / slant, (last * arc) / slant];
      const at = (t, a, b, c) => (1 - t) ** 2 * a + 2 * t * (1 - t) * b + t ** 2 * c;
      const curve = Array.from({ length: 13 }, (_, i) => ({ x: at(i / 12, x0, length / 2, x2), y: at(i / 12, y0, arc, y2) }));
      if (!dots.some((dot) => touches(curve, dot))) return arc;
    }
  }
  return null;
}

function touches(curve, dot) {
  return curve.some((to, i) => {
    const from = curve[i - 1];
    if (!from || to.x < dot.x - dot.reach || from.x > dot.x + dot.reach) return false;
    const { length, place } = frameOf(from, to);
    const { x, y } = place(dot);
    return Math.hypot(Math.max(-x, x - length, 0), y) < dot.reach;
  });
}

// Follows the circle of each dot's reach, on the nearer side. No two of those circles overlap.
function detour(length, dots) {
  const corners = dots
    .sort((a, b) => a.x - b.x)
    .flatMap(({ x, y, reach }) => {
      const [half, side] = [Math.acos(Math.abs(y) / reach), y < 0 ? 1 : -1];
      const angles = [-3, -2, -1, 0, 1, 2, 3].map((step) => (step * half) / 3);
      return angles.map((angle) => ({ x: x + reach * Math.sin(angle), y: y + side * reach * Math.cos(angle) }));
    });
  return { along: corners.map(({ x }) => x / length), across: corners.map(({ y }) => y) };
}

export const ROUTE_STYLES = {
  "edge[arc]": { "curve-style": "unbundled-bezier", "control-point-distances": "data(arc)", "control-point-weights": 0.5, "edge-distances": "node-position" },
  "edge[along]": { "curve-style": "segments", "segment-weights": "data(along)", "segment-distances": "data(across)", "edge-distances": "node-position" },
};
