// The entry module of the page of `lvgg infer`: the network, the table and the plots of tested edges.

import { startCopyButtons } from "./clipboard.js";
import { pageData } from "./data.js";
import { displayBySign, startEdges } from "./edges.js";
import { startFactors } from "./factors.js";
import { significanceOf, startFdrScope } from "./fdr.js";
import { signed } from "./numbers.js";
import { startPlots } from "./plots.js";
import { startLookup } from "./search.js";

function startInfer(pairs, pageSize) {
  const { partial, lower, upper } = pairs;
  function describePair(pair) {
    const { passes, significance, flag } = significanceOf(pairs, pair);
    const interval = `95% interval ${signed(lower[pair])} to ${signed(upper[pair])}`;
    const facts = `The partial correlation is ${signed(partial[pair])} (${interval}), with ${significance}.`;
    return passes ? [facts] : [flag, `. ${facts}`];
  }
  const correlation = (pair, k) => (pairs.plots.views[k].mixing ? partial[pair] : null);
  startEdges(pairs, pageSize, startFdrScope, displayBySign(pairs), startPlots(pairs, { describePair, correlation }));
}

const { edges, hasEdges, pageSize, scores } = pageData();
startCopyButtons();
if (scores.length) startFactors(scores[0]);
if (hasEdges) startInfer(edges, pageSize);
else startLookup(edges);
