// What Python wrote into the page as JSON, and how to decode its packed parts.

import { byId } from "./dom.js";

// Returns `edges`, with one list a column, and the `pageSize` of their table. Without `hasEdges`, there is
// no network to draw. `scores` has the samples' factor scores for each condition, or is empty at rank 0.
export function pageData() {
  return JSON.parse(byId("page-data").textContent);
}

// The numbers that `packed` in edges.py wrote.
export function unpacked(text, Type) {
  return new Type(Uint8Array.from(atob(text), (byte) => byte.charCodeAt(0)).buffer);
}

// The JSON that Python compressed with gzip and wrote as base64.
export function unzipped(text) {
  const stream = new Blob([unpacked(text, Uint8Array)]).stream();
  return new Response(stream.pipeThrough(new DecompressionStream("gzip"))).json();
}
