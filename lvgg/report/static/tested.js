// The network, the table and the plots of tested edges.

function startTested(pairs, pageSize) {
  const { partial, lower, upper } = pairs;
  function verdict(pair) {
    const { passes, chances, flag } = evidenceOf(pairs, pair);
    const interval = `95% interval ${signed(lower[pair])} to ${signed(upper[pair])}`;
    const facts = `The partial correlation is ${signed(partial[pair])} (${interval}), with ${chances}.`;
    return passes ? [facts] : [flag, `. ${facts}`];
  }
  const correlation = (pair, k) => (pairs.plots.views[k].mixing ? partial[pair] : null);
  startEdges(pairs, pageSize, startRate, bySign(pairs), startPlots(pairs, { verdict, correlation }));
}
