// The network and the table of changed edges, which choose the pair that `plots` shows.

function startChangePlots(pairs) {
  function verdict(pair) {
    const { passes, chances, flag } = evidenceOf(pairs, pair);
    const { name, label, mark } = pairs.kinds[pairs.kind[pair]];
    if (passes) return ["This edge is ", element("b", { className: name }, `${mark} ${label}`), `, with ${chances}.`];
    return [flag, `, with ${chances}. It was picked from many pairs, so its plots can differ by chance.`];
  }
  return startPlots(pairs, { verdict, correlation: (pair, k) => pairs.estimates[k][pair] });
}

function startChanges(pairs, pageSize, plots) {
  const { estimates, kinds } = pairs;
  const kindOf = (pair) => kinds[pairs.kind[pair]];
  pairs.partial = pairs.source.map((_, pair) => {
    const values = estimates.map((column) => column[pair]);
    return Math.max(...values) - Math.min(...values);
  });
  pairs.rank = pairs.source.map((_, pair) => pair);
  const reading = {
    ...bySign(pairs),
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
    const atRate = startRate(pairs);
    return () => {
      const scope = atRate();
      byId("network").classList.toggle("empty", !scope.held.length);
      return { ...scope, noun: "changed edge", hubs: "Most changes" };
    };
  };
  startEdges(pairs, pageSize, startScope, reading, plots);
}
