// Summaries of numbers, and numbers as the page writes them.

// The largest absolute value.
export const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

export function mean(values) {
  return values.reduce((sum, value) => sum + value, 0) / (values.length || 1);
}

export function standardised(values) {
  const centre = mean(values);
  const spread = Math.sqrt(mean(values.map((value) => (value - centre) ** 2)));
  // Rounding can leave a trace of spread in equal values.
  return values.map((value) => (spread > 1e-9 * Math.abs(centre) ? (value - centre) / spread : 0));
}

export const signOf = (value) => (value < 0 ? "negative" : "positive");
export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
export const plainNumber = (value) => String(Number(value.toPrecision(8))).replace("-", "−");

export function formatPValue(value) {
  if (value < 1e-300) return "<1e−300";
  return value < 0.001 ? value.toExponential(1).replace("-", "−") : value.toPrecision(2);
}

// A number with its sign, to three decimals.
export function signed(value) {
  const size = Math.abs(value);
  return (value < 0 ? "−" : "+") + (size && size < 0.001 ? size.toExponential(0) : size.toFixed(3));
}

// The same to two decimals, for a number that the page holds no more exactly.
export function signedRoughly(value) {
  const size = Math.abs(value).toFixed(2);
  return Number(size) ? (value < 0 ? "−" : "+") + size : size;
}
