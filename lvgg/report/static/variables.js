// What the page says of one variable, beside its label.

import { unpacked } from "./data.js";
import { byId, element } from "./dom.js";
import { signedRoughly, signOf } from "./numbers.js";

// A variable's names other than its label, since that can be shortened, and two ids can share a symbol.
export function otherNames({ names, variables: { ids, symbols } }, variable) {
  return [...new Set([symbols?.[variable], ids[variable]])].filter((name) => name && name !== names[variable]);
}

// Returns a function that fills the panel for one variable, or empties it for null.
export function startPanel(edges) {
  const models = edges.variables.loadings
    .filter(({ rank }) => rank)
    .map((model) => ({ ...model, factors: unpacked(model.factors, Int16Array), values: unpacked(model.values, Int8Array) }));

  // The loadings of many conditions would push the neighbours out of view.
  if (models.length > 3) byId("side-loadings").parentElement.append(byId("side-loadings"));

  function loading(factor, value) {
    const bar = element("i", { className: signOf(value) });
    bar.style.setProperty("--size", Math.abs(value));
    const text = element("span", { className: signOf(value) }, signedRoughly(value));
    return element("li", {}, `Factor ${factor + 1}`, element("span", { className: "track" }, bar), text);
  }

  function loadings({ condition, rank, count, factors, values }, variable) {
    const places = Array.from({ length: count }, (_, i) => variable * count + i);
    const title = count < rank ? `Loadings on ${count} of ${rank} factors` : "Loadings";
    const where = condition === null ? [] : [" in ", element("bdi", {}, condition)];
    return [
      element("h4", { className: "name", title: "The largest correlations with the hidden factors" }, title, ...where),
      element("ul", {}, ...places.map((place) => loading(factors[place], values[place] / 100))),
    ];
  }

  return (variable) => {
    const shown = variable !== null;
    const names = shown ? otherNames(edges, variable) : [];
    byId("side-names").replaceChildren(...names.map((name) => element("div", { className: "name" }, name)));
    byId("side-loadings").replaceChildren(...(shown ? models.flatMap((model) => loadings(model, variable)) : []));
  };
}
