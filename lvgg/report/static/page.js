// What the page's scripts share. Names only ever reach the page as text nodes.

const byId = (id) => document.getElementById(id);
const colour = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`).trim();
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
const signOf = (value) => (value < 0 ? "negative" : "positive");
const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

function chance(value) {
  if (value < 1e-300) return "<1e−300";
  return value < 0.001 ? value.toExponential(1).replace("-", "−") : value.toPrecision(2);
}

function signed(value) {
  const size = Math.abs(value);
  return (value < 0 ? "−" : "+") + (size && size < 0.001 ? size.toExponential(0) : size.toFixed(3));
}

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function plotPart(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

function saveFile(name, blob) {
  const link = element("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}
