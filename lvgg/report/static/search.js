// Finds the variables that a reader types or pastes, and says what became of the others.

import { unzipped } from "./data.js";
import { byId, element } from "./dom.js";
import { startPanel } from "./variables.js";

// Returns a function from a query to null, if it is empty, or else to the model's variables that
// are `found`, whether they were asked for by `whole` names, and `notes` of [a heading, names].
export async function startSearch(labels, { ids, symbols, dropped, complete }) {
  const kept = ids.map((id, variable) => ({ variable, id, symbol: symbols?.[variable], label: labels[variable] }));
  const others = (await unzipped(dropped)).flatMap((group) =>
    group.ids.map((id, i) => ({ id, symbol: group.symbols?.[i], reason: group.reason })),
  );
  const entries = kept.concat(others);
  const isKept = (entry) => !entry.reason;
  const absent = complete ? "Not among the file's variables" : "Not in the model";
  let index;

  function named(words) {
    index ??= indexOf(entries);
    const key = words.join(" ").toLowerCase();
    return index.get(key) ?? index.get(withoutVersion(key));
  }

  // Splits a query into names. A name can hold spaces and commas, so the longest run of words that is a name is taken.
  function termsOf(query) {
    const pieces = query.split(new RegExp(`(${BETWEEN.source})`));
    const [words, terms] = [pieces.filter((_, i) => i % 2 === 0), []];
    for (let start = 0; start < words.length; ) {
      let end = Math.min(start + MOST_WORDS, words.length);
      while (end > start + 1 && !named(words.slice(start, end))) end--;
      const [text, matches] = [words[start], named(words.slice(start, end))];
      const goesOn = /[,;]/.test(query) && pieces[2 * start - 1] === " " && terms.length && !terms.at(-1).matches;
      if (text && !matches && goesOn) terms.at(-1).text += ` ${text}`;
      else if (text) terms.push({ text, matches });
      start = end;
    }
    return terms;
  }

  function answer(terms, whole) {
    const matches = [...new Set(terms.flatMap((term) => term.matches ?? []))];
    const notes = new Map();
    const note = (heading, name) => notes.get(heading)?.push(name) ?? notes.set(heading, [name]);
    for (const { id, symbol, reason } of matches) {
      if (reason) note(reason, symbol?.trim() && symbol !== id ? `${symbol} (${id})` : id);
    }
    for (const text of new Set(terms.filter((term) => !term.matches).map((term) => term.text))) note(absent, text);
    if (notes.has(absent) && !matches.length && !symbols) note("Its variables have names such as", ids[0]);
    return { found: matches.filter(isKept).map((entry) => entry.variable), whole, notes: [...notes] };
  }

  // A whole name wins over the longer names that contain it.
  return (typed) => {
    const query = typed.trim();
    if (!query) return null;
    const whole = named(wordsOf(query));
    if (whole) {
      // Some species tell two genes apart by their case alone.
      const same = whole.filter(({ id, symbol, label }) => [id, symbol, label].includes(query));
      return answer([{ matches: same.length ? same : whole }], true);
    }
    const part = query.toLowerCase();
    const holders = entries.filter(({ id, symbol, label }) => [id, symbol, label].some((name) => name?.toLowerCase().includes(part)));
    if (!holders.length) {
      const terms = termsOf(query);
      return answer(terms.some((term) => term.matches) || terms.length > 3 ? terms : [{ text: query }], true);
    }
    const found = answer([{ matches: holders.some(isKept) ? holders.filter(isKept) : holders }], false);
    found.notes.unshift(["No variable has this whole name, so the matches only contain it", [query]]);
    return found;
  };
}

// The search of a page that has no edge.
export function startLookup(edges) {
  const [search, showPanel] = [startSearch(edges.names, edges.variables), startPanel(edges)];
  byId("search").onpaste = pasteAsList;
  byId("search").oninput = async () => {
    const { found, notes } = (await search)(byId("search").value) ?? { found: [], notes: [] };
    const [names, one] = [found.map((variable) => edges.names[variable]), found.length === 1];
    showNotes(names.length ? [["In the model", names], ...notes] : notes);
    showPanel(one ? found[0] : null);
    byId("side-title").textContent = one ? names[0] : "";
    byId("side-title").parentElement.hidden = !one;
  };
}

// What stands between the names of a list, also of one copied from R or Python.
const BETWEEN = /[\s,;"']+/;
const MOST_WORDS = 12;
const wordsOf = (text) => text.split(BETWEEN).filter(Boolean);
// Drops the version of ENSG00000141510.16 and NM_000546.6, but not the end of a gene such as NKX2.5.
const withoutVersion = (name) => name.replace(/^([a-z][a-z_]*\d{5,})\.\d+$/i, "$1");

// Maps each name to its variables. A variable also goes by each part of a name such as
// "DDR1 /// MIR4640", "TP53 (7157)" or a taxonomy.
function indexOf(entries) {
  const index = new Map();
  for (const entry of entries) {
    const own = [entry.id, entry.symbol].filter(Boolean);
    const parts = own.flatMap((name) => name.split(/\/\/\/|[;|]| \((\w+)\)$/)).filter(Boolean);
    const keys = [...own, ...parts, entry.label ?? ""].map((name) => wordsOf(name).join(" ").toLowerCase());
    for (const key of new Set([...keys, ...keys.map(withoutVersion)])) {
      if (key && !index.get(key)?.push(entry)) index.set(key, [entry]);
    }
  }
  return index;
}

export function showNotes(notes) {
  const most = 40;
  const line = ([heading, names]) => {
    const shown = names.slice(0, most).flatMap((name) => [", ", element("bdi", {}, name)]);
    const rest = names.length > most ? ` and ${(names.length - most).toLocaleString("en")} more` : "";
    return element("li", {}, element("b", {}, `${heading}: `), ...shown.slice(1), rest);
  };
  byId("search-notes").replaceChildren(...notes.map(line));
  byId("search-notes").hidden = !notes.length;
}

// Pastes lines as a list with commas. A field of one line would turn line breaks into spaces, which a
// name can also hold.
export function pasteAsList(event) {
  const lines = event.clipboardData.getData("text").trim().split(/\s*[\r\n\t]\s*/);
  if (lines.length < 2) return;
  event.preventDefault();
  const field = event.target;
  field.setRangeText(lines.join(", "), field.selectionStart, field.selectionEnd, "end");
  field.dispatchEvent(new Event("input", { bubbles: true }));
}
