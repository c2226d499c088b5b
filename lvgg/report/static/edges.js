// Which edges the reader has asked for, and their table. An edge is its position in the columns.

import { byId, element, saveFile } from "./dom.js";
import { startNetwork } from "./network.js";
import { counted, formatPValue, largest, signed, signOf } from "./numbers.js";
import { withPlots } from "./plots.js";
import { pasteAsList, showNotes, startSearch } from "./search.js";
import { otherNames } from "./variables.js";

// Returns a function that gives the scope of a fit, in which every pair of the page is an edge.
// A scope says which of the page's pairs are edges now: `held` lists them, out of `total`.
// `best`, `where` and, if it has them, `noun`, `over` and `hubs` are words for the page to use.
export function startFitScope(edges) {
  const held = edges.source.map((_, edge) => edge);
  return () => ({ held, total: Number(byId("network").dataset.edges), best: "strongest", where: "in this fit" });
}

// The display of edges by their sign. A display says how an edge is filtered, drawn and listed. A page
// of several conditions replaces parts of this one. There, `partial` is whatever the slider measures.
export function displayBySign({ partial, score }) {
  return {
    kindOf: (edge) => signOf(partial[edge]),
    // In the picture: an edge's classes and strength, more rules of style, and what a click does.
    look: (edge) => ({ classes: [signOf(partial[edge])], strength: partial[edge] }),
    styles: {},
    choose: null,
    // In the list of neighbours: an edge's text and class, and what the list is sorted by.
    entry: (edge) => [signed(partial[edge]), signOf(partial[edge])],
    measure: "partial correlation",
    // In the table: the first order, and for a column of its own its `cell`, `header` and `saved`.
    order: { key: score ? "score" : "partial", descending: true },
    columns: { partial: { header: "partial_correlation" } },
    finishRow: () => {},
    // Is called with the table's rows whenever the reader has selected or sorted them anew.
    follow: () => {},
  };
}

// Ties the filters and the search to the network, the table and the plots.
// Returns a function that shows the same edges again, in their places, once the display has changed.
export function startEdges(edges, pageSize, startScope, ownDisplay, plots) {
  const display = withPlots(ownDisplay, plots);
  const { names, source, target, partial, stability } = edges;
  const currentScope = startScope(edges);
  const strongest = largest(partial);
  const search = startSearch(names, edges.variables);
  let asked = null;

  function pick(variable) {
    asked = variable === null ? null : { found: [variable], whole: true, notes: [] };
    byId("search").value = variable === null ? "" : names[variable];
    update();
  }

  function update(inPlace = false) {
    // Most edges are weak, so the slider is finest near zero.
    const position = byId("strength").value / 100;
    const strength = Math.min(Number((strongest * position ** 2).toPrecision(2)), strongest);
    const stable = stability ? byId("stability").value / 100 : 0;
    const sign = byId("sign").value;
    byId("strength-value").value = strength;
    if (stability) byId("stability-value").value = `${byId("stability").value}%`;
    const scope = currentScope();
    const passing = scope.held.filter(
      (edge) =>
        Math.abs(partial[edge]) >= strength &&
        (!stability || stability[edge] >= stable) &&
        (!sign || display.kindOf(edge) === sign),
    );
    const found = asked?.found ?? null;
    const wanted = new Set(found);
    const matching = found
      ? passing.filter((edge) => wanted.has(source[edge]) || wanted.has(target[edge]))
      : passing;
    showTable(matching, inPlace);
    showView({ scope, passing, matching, found, whole: asked?.whole, inPlace });
    showNotes(asked ? [...withoutEdges(scope), ...asked.notes] : []);
  }

  function withoutEdges({ held, total, best, where, noun = "edge" }) {
    if (!asked.whole) return [];
    const linked = new Set(held.flatMap((edge) => [source[edge], target[edge]]));
    const alone = asked.found.filter((variable) => !linked.has(variable)).map((variable) => names[variable]);
    const among = held.length < total ? `among the ${best} ${held.length.toLocaleString("en")}` : where;
    return alone.length ? [[`In the model, with no ${noun} ${among}`, alone]] : [];
  }

  const showView = startNetwork(edges, pick, display);
  const showTable = startTable(edges, pageSize, pick, display);
  let timer;
  let typed = false;
  byId("network").oninput = (event) => {
    typed ||= event.target.id === "search";
    clearTimeout(timer);
    timer = setTimeout(async () => {
      if (typed) asked = (await search)(byId("search").value);
      typed = false;
      update();
    }, 120);
  };
  byId("search").onpaste = pasteAsList;
  if (plots) plots.onchoose = () => update(true);
  update();
  return () => update(true);
}

// Starts the table of edges. Returns a function that fills it with the matching ones.
function startTable(edges, pageSize, pick, display) {
  const headings = [...byId("edges").querySelectorAll("th[data-key]")];
  const keys = headings.map((heading) => heading.dataset.key);
  const isName = (key) => key === "source" || key === "target";
  const isPOrQValue = (key) => key === "p_value" || key === "q_value";
  const collator = new Intl.Collator("en", { numeric: true });
  let rows = [];
  let page = 0;
  let order = display.order;

  function sort(inPlace = false) {
    const column = edges[order.key];
    const compare = isName(order.key)
      ? (a, b) => collator.compare(edges.names[column[a]], edges.names[column[b]])
      : (a, b) => Math.abs(column[a]) - Math.abs(column[b]);
    rows.sort((a, b) => (order.descending ? compare(b, a) : compare(a, b)) || a - b);
    const direction = order.descending ? "descending" : "ascending";
    for (const [i, heading] of headings.entries()) heading.ariaSort = keys[i] === order.key ? direction : null;
    if (!inPlace) display.follow(rows);
    turnTo(inPlace && page * pageSize < rows.length ? page : 0);
  }

  function cell(key, edge) {
    const value = edges[key][edge];
    if (display.columns[key]?.cell) return display.columns[key].cell(value);
    if (key === "stability") return element("td", {}, `${Math.round(100 * value)}%`);
    if (key === "score") return element("td", {}, value.toFixed(1));
    if (isPOrQValue(key)) return element("td", { className: key }, formatPValue(value));
    if (!isName(key)) return element("td", { className: signOf(value) }, signed(value));
    const onclick = () => {
      pick(value);
      byId("network").scrollIntoView();
    };
    const link = element("button", { className: "plain name", title: otherNames(edges, value).join("\n"), onclick }, edges.names[value]);
    return element("td", { className: "text" }, link);
  }

  function row(edge) {
    const made = element("tr", {}, ...keys.map((key) => cell(key, edge)));
    display.finishRow(made, edge);
    return made;
  }

  function turnTo(number) {
    page = number;
    const start = page * pageSize;
    const shown = rows.slice(start, start + pageSize);
    byId("edge-rows").replaceChildren(...shown.map(row));
    byId("listed").textContent = rows.length
      ? `${start + 1} to ${start + shown.length} of ${counted(rows.length, "edge")}`
      : "No edge matches";
    byId("previous").disabled = page === 0;
    byId("next").disabled = start + pageSize >= rows.length;
  }

  // A name as a field of a TSV file. As in the files that lvgg writes, an apostrophe keeps a
  // spreadsheet from evaluating it.
  function field(name) {
    const text = /^\s*[=+\-@]/.test(name) ? `'${name}` : name;
    return /["\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  }

  function save() {
    const { ids, symbols } = edges.variables;
    const ends = symbols ? ["source", "target"] : [];
    const header = [...keys.map((key) => field(display.columns[key]?.header ?? key)), ...ends.map((end) => `${end}_symbol`)];
    const value = (key, edge) => {
      const held = edges[key][edge];
      return isName(key) ? field(ids[held]) : (display.columns[key]?.saved?.(held) ?? held);
    };
    const fields = (edge) => [...keys.map((key) => value(key, edge)), ...ends.map((end) => field(symbols[edges[end][edge]]))];
    const lines = [header, ...rows.map(fields)];
    const text = lines.map((line) => `${line.join("\t")}\n`).join("");
    saveFile("selected-edges.tsv", new Blob([text], { type: "text/tab-separated-values" }));
  }

  headings.forEach((heading, i) => {
    heading.onclick = () => {
      const key = keys[i];
      order = { key, descending: key === order.key ? !order.descending : !isName(key) && !isPOrQValue(key) };
      sort();
    };
  });
  byId("previous").onclick = () => turnTo(page - 1);
  byId("next").onclick = () => turnTo(page + 1);
  byId("save-edges").onclick = save;
  return (matching, inPlace) => {
    rows = [...matching];
    sort(inPlace);
  };
}
