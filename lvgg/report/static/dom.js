// Finds and makes the page's elements. Names only ever reach the page as text nodes.

export const byId = (id) => document.getElementById(id);
export const colour = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`).trim();

export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function svgElement(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

export function saveFile(name, blob) {
  const link = element("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

// The step that a key asks for: -1 or 1 for the left or right arrow, unless the key is meant for something else.
export function arrowMove(event) {
  const held = event.altKey || event.ctrlKey || event.metaKey || event.shiftKey;
  if (held || event.target.closest("input, select, .scroll")) return 0;
  const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key] ?? 0;
  if (move) event.preventDefault();
  return move;
}
