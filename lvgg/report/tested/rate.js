// The false discovery rate that the reader has chosen, as a scope for `startEdges`.

function startRate({ level, rates, chosen }) {
  return () => {
    const choice = Number(byId("fdr").value);
    const rate = rates[choice];
    for (const place of document.querySelectorAll("[data-shows]")) place.textContent = rate[place.dataset.shows];
    byId("other-rate").hidden = choice === chosen;
    const held = level.flatMap((first, pair) => (first <= choice ? [pair] : []));
    return { held, total: rate.count, best: "best", where: `at a false discovery rate of ${rate.label}` };
  };
}
