// What the pages of several conditions share.

import { byId, colour, element } from "./dom.js";
import { startFactors } from "./factors.js";

// Shows the factors of the chosen condition. The others' wait in templates.
export function startFactorsByCondition(scores) {
  const [menu, templates] = [byId("factor-condition"), byId("factors").querySelectorAll("template")];
  menu.onchange = () => {
    byId("factor-cards").replaceChildren(templates[menu.value].content.cloneNode(true));
    if (byId("factor-list")) startFactors(scores[menu.value]);
  };
  menu.onchange();
}

// Adds a column to `edges` for each condition's estimate, and returns how the table shows those.
export function estimateColumns(edges, cell) {
  return Object.fromEntries(
    edges.conditions.map((name, k) => {
      edges[`estimate${k}`] = edges.estimates[k];
      return [`estimate${k}`, { header: `partial_correlation_${name}`, cell }];
    }),
  );
}

// The table's cell for a kind of edge. A kind has a `name`, which is also its class and its colour's,
// a `label` and a `mark`. The mark tells it from the others where colour cannot.
export function kindCell({ name, label, mark }) {
  return element("td", { className: `text kind ${name}` }, element("span", { ariaHidden: true }, mark), label);
}

export function kindStyles(kinds) {
  const marked = { "font-size": 13, "text-outline-color": "white", "text-outline-width": 2, opacity: 1, "line-opacity": 0.8 };
  return Object.fromEntries(
    kinds.map(({ name, mark, line }) => [
      `edge.${name}`,
      { ...marked, label: mark, color: colour(name), "line-color": colour(name), ...(line && { "line-style": line }) },
    ]),
  );
}
