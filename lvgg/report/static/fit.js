// The entry module of the page of `lvgg fit`, and of the study's.

import { startCopyButtons } from "./clipboard.js";
import { pageData } from "./data.js";
import { displayBySign, startEdges, startFitScope } from "./edges.js";
import { startFactors } from "./factors.js";
import { signed } from "./numbers.js";
import { startPlots } from "./plots.js";
import { startLookup } from "./search.js";

function startFit(edges, pageSize) {
  const describePair = (edge) => [`The fit gives this edge a partial correlation of ${signed(edges.partial[edge])}.`];
  startEdges(edges, pageSize, startFitScope, displayBySign(edges), startPlots(edges, { describePair }));
}

const { edges, hasEdges, pageSize, scores } = pageData();
startCopyButtons();
if (scores.length) startFactors(scores[0]);
if (hasEdges) startFit(edges, pageSize);
else startLookup(edges);
