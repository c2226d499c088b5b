// Shows one factor at a time, with its scores as a bar for each sample.

import { byId, element } from "./dom.js";
import { counted, largest, signed, signOf } from "./numbers.js";
import { startSamples } from "./samples.js";

export function startFactors(columns) {
  const { samples, scores } = columns;
  const [list, more] = [byId("factor-list"), byId("more-factors")];
  const buttons = [...list.querySelectorAll("button")];
  const cards = [...byId("factors").querySelectorAll("article")];

  function drawScores(card, values) {
    const extent = largest(values) || 1;
    const count = Math.min(values.length, card.querySelector(".scores").dataset.bars);
    const bars = Array.from({ length: count }, (_, bar) => Math.round((bar * (values.length - 1)) / (count - 1))).map((sample) => {
      const value = values[sample];
      const name = () => (card.querySelector("output").value = `${samples[sample]}: ${signed(value)}`);
      const bar = element("i", { className: signOf(value), onpointerenter: name });
      bar.style.setProperty("--size", Math.abs(value) / extent);
      return bar;
    });
    const ticks = [`+${extent.toFixed(1)}`, "0", `−${extent.toFixed(1)}`].map((text) => element("span", {}, text));
    card.querySelector(".scores").replaceChildren(element("div", {}, ...ticks), ...bars);
  }

  function show(factor) {
    for (const [k, button] of buttons.entries()) button.ariaPressed = k === factor;
    for (const [k, card] of cards.entries()) card.hidden = k !== factor;
    if (samples.length) drawScores(cards[factor], scores[factor]);
  }

  // Says how many factors are out of view, since phones and some desktops draw no scroll bar.
  function countUnseen() {
    more.hidden = list.scrollTop + list.clientHeight >= list.scrollHeight - 4;
    if (more.hidden) return;
    const { top } = more.getBoundingClientRect();
    const unseen = buttons.filter((button) => button.firstElementChild.getBoundingClientRect().bottom > top);
    more.textContent = unseen.length ? `Scroll for ${counted(unseen.length, "more factor")} ▾` : "▾";
  }

  list.onscroll = countUnseen;
  new ResizeObserver(countUnseen).observe(list);
  for (const [factor, button] of buttons.entries()) button.onclick = () => show(factor);
  show(0);
  if (samples.length) startSamples(columns);
}
