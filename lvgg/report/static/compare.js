// The entry module of the page of `lvgg compare`: the network and the table of changed edges, which
// choose the pair that the plots show.

import { startCopyButtons } from "./clipboard.js";
import { estimateColumns, kindCell, kindStyles, startFactorsByCondition } from "./conditions.js";
import { pageData } from "./data.js";
import { byId, element } from "./dom.js";
import { displayBySign, startEdges } from "./edges.js";
import { significanceOf, startFdrScope } from "./fdr.js";
import { startPlots } from "./plots.js";
import { startLookup } from "./search.js";

function startChangePlots(pairs) {
  function describePair(pair) {
    const { passes, significance, flag } = significanceOf(pairs, pair);
    const { name, label, mark } = pairs.kinds[pairs.kind[pair]];
    if (passes) return ["This edge is ", element("b", { className: name }, `${mark} ${label}`), `, with ${significance}.`];
    return [flag, `, with ${significance}. It was picked from many pairs, so its plots can differ by chance.`];
  }
  return startPlots(pairs, { describePair, correlation: (pair, k) => pairs.estimates[k][pair] });
}

function startCompare(pairs, pageSize, plots) {
  const { estimates, kinds } = pairs;
  const kindOf = (pair) => kinds[pairs.kind[pair]];
  pairs.partial = pairs.source.map((_, pair) => {
    const values = estimates.map((column) => column[pair]);
    return Math.max(...values) - Math.min(...values);
  });
  pairs.rank = pairs.source.map((_, pair) => pair);
  const display = {
    ...displayBySign(pairs),
    kindOf: (pair) => kindOf(pair).name,
    look: (pair) => ({ classes: [kindOf(pair).name], strength: pairs.partial[pair] }),
    styles: kindStyles(kinds),
    entry: (pair) => [`${kindOf(pair).mark} ${kindOf(pair).label}`, kindOf(pair).name],
    measure: "the evidence of a change",
    order: { key: "rank", descending: false },
    columns: {
      ...estimateColumns(pairs),
      kind: { header: "change", cell: (code) => kindCell(kinds[code]), saved: (code) => kinds[code].name },
    },
  };
  const startScope = () => {
    const atRate = startFdrScope(pairs);
    return () => {
      const scope = atRate();
      byId("network").classList.toggle("empty", !scope.held.length);
      return { ...scope, noun: "changed edge", hubs: "Most changes" };
    };
  };
  startEdges(pairs, pageSize, startScope, display, plots);
}

const { edges, hasEdges, pageSize, scores } = pageData();
startCopyButtons();
if (scores.length) startFactorsByCondition(scores);
// The best pairs are plotted even if no edge changed.
const plots = startChangePlots(edges);
if (hasEdges) startCompare(edges, pageSize, plots);
else startLookup(edges);
