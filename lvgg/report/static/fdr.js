// The false discovery rate that the reader has chosen, as a scope for `startEdges`.

import { byId, element } from "./dom.js";
import { formatPValue } from "./numbers.js";

export function startFdrScope({ level, rates, chosen }) {
  return () => {
    const choice = Number(byId("fdr").value);
    const rate = rates[choice];
    for (const place of document.querySelectorAll("[data-shows]")) place.textContent = rate[place.dataset.shows];
    byId("other-rate").hidden = choice === chosen;
    const held = level.flatMap((first, pair) => (first <= choice ? [pair] : []));
    return { held, total: rate.count, best: "best", where: `at a false discovery rate of ${rate.label}` };
  };
}

// Whether a pair passes at the chosen rate, and its p-value and q-value in words.
export function significanceOf(pairs, pair) {
  const choice = Number(byId("fdr")?.value ?? pairs.chosen);
  const significance = [["p", pairs.p_value], ["q", pairs.q_value]]
    .map(([letter, column]) => `${letter} = ${formatPValue(column[pair])}`.replace("= <", "< "))
    .join(" and ");
  const flag = element("span", { className: "flag" }, `Not significant at ${pairs.rates[choice].label}`);
  return { passes: pairs.level[pair] <= choice, significance, flag };
}
