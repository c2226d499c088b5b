// The entry module of the page of `lvgg fit --joint`, which steps through the conditions. The picture is
// laid out from the edges of all conditions, and no filter looks at the current one, so a step only
// repaints it.

import { startCopyButtons } from "./clipboard.js";
import { estimateColumns, kindCell, kindStyles, startFactorsByCondition } from "./conditions.js";
import { pageData } from "./data.js";
import { arrowMove, byId, element } from "./dom.js";
import { displayBySign, startEdges, startFitScope } from "./edges.js";
import { counted, largest, signed, signOf } from "./numbers.js";
import { startPlots } from "./plots.js";
import { startLookup } from "./search.js";

function startJoint(edges, pageSize) {
  const { estimates, counts, kinds } = edges;
  const buttons = [...byId("steps").children];
  const codeOf = Object.fromEntries(kinds.map(({ name }, code) => [name, code]));
  const isShared = edges.source.map((_, edge) => estimates.every((column) => column[edge] !== 0));
  edges.partial = edges.source.map((_, edge) => largest(estimates.map((column) => column[edge])));
  let step = 0;

  function kindNow(edge) {
    const [before, now] = [estimates[Math.max(step - 1, 0)][edge], estimates[step][edge]];
    if (isShared[edge]) return "shared";
    if (now) return before ? "partly" : "new";
    return before ? "gone" : "absent";
  }

  // An edge's classes and strength at this step. One that is gone keeps the strength that it had.
  function look(edge) {
    const kind = kindNow(edge);
    const strength = estimates[kind === "gone" ? step - 1 : step][edge];
    return { classes: [kind, signOf(strength)], strength };
  }

  function countsNow() {
    const { edges: all, shared, new: added, gone } = counts[step];
    const [inAll, come, left] = [shared, added, gone].map((count) => count.toLocaleString("en"));
    const changes = step ? ` Against the condition before: ${come} new, ${left} gone.` : "";
    return `${counted(all, "edge")}, ${inAll} shared by all.${changes}`;
  }

  function turnTo(number) {
    step = Math.min(Math.max(number, 0), buttons.length - 1);
    edges.kind = edges.source.map((_, edge) => codeOf[kindNow(edge)]);
    for (const [k, button] of buttons.entries()) button.ariaPressed = k === step;
    // A disabled button would drop the keyboard's focus.
    byId("step-back").ariaDisabled = step === 0;
    byId("step-on").ariaDisabled = step === buttons.length - 1;
    byId("step-counts").textContent = countsNow();
    for (const heading of byId("edges").querySelectorAll("th")) {
      heading.classList.toggle("current", heading.dataset.key === `estimate${step}`);
    }
  }

  const text = (value) => (value ? signed(value) : "–");
  const classOf = (value) => (value ? signOf(value) : "absent");
  const display = {
    ...displayBySign(edges),
    kindOf: (edge) => (isShared[edge] ? "shared" : "partly"),
    look,
    styles: {
      ...kindStyles(kinds),
      "edge.absent": { visibility: "hidden" },
      "node.idle": { opacity: 0.3 },
    },
    entry: (edge) => [text(estimates[step][edge]), classOf(estimates[step][edge])],
    measure: "their strongest edge. The values are this condition's",
    columns: {
      ...estimateColumns(edges, (value) => element("td", { className: classOf(value) }, text(value))),
      kind: { header: "here", cell: (code) => kindCell(kinds[code]), saved: (code) => kinds[code].name },
    },
    finishRow: (row) => row.cells[3 + step].classList.add("current"),
  };
  const startScope = () => {
    const fitted = startFitScope(edges);
    return () => ({ ...fitted(), where: "in any condition", over: " over all conditions", hubs: "Most connected, over all conditions" });
  };
  turnTo(0);
  function describePair(edge) {
    const count = estimates.filter((column) => column[edge]).length;
    return [`The fit has this edge in ${count} of ${counted(estimates.length, "condition")}.`];
  }
  const repaint = startEdges(edges, pageSize, startScope, display, startPlots(edges, { describePair }));

  function show(number) {
    turnTo(number);
    repaint();
    const menu = byId("factor-condition");
    if (menu) Object.assign(menu, { value: step }).onchange();
  }

  for (const [k, button] of buttons.entries()) button.onclick = () => show(k);
  byId("step-back").onclick = () => show(step - 1);
  byId("step-on").onclick = () => show(step + 1);
  document.addEventListener("keydown", (event) => {
    const move = arrowMove(event);
    if (!move) return;
    show(step + move);
    if (buttons.includes(event.target)) buttons[step].focus();
  });
}

const { edges, hasEdges, pageSize, scores } = pageData();
startCopyButtons();
if (scores.length) startFactorsByCondition(scores);
if (hasEdges) startJoint(edges, pageSize);
else startLookup(edges);
