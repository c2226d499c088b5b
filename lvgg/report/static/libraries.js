// The libraries in vendor/, which make themselves globals. No other module reads those.
// A page with no edge leaves the libraries out, and then both names are undefined.

export const cytoscape = globalThis.cytoscape;
export const d3 = globalThis.d3;
