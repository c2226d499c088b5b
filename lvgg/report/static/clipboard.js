// The buttons that copy the methods and the command.

import { byId } from "./dom.js";

export function startCopyButtons() {
  copyWith(byId("copy-methods"), byId("methods-text"));
  if (byId("command")) copyWith(byId("copy-command"), byId("command"));
}

// Makes `button` copy the text of `source`. Where the browser withholds its clipboard, the text
// stays selected for the reader to copy.
function copyWith(button, source) {
  button.onclick = () => {
    getSelection().selectAllChildren(source);
    // biome-ignore lint/performance/useDomNodeTextContent: the text is copied as it is shown.
    navigator.clipboard?.writeText(source.innerText).then(
      () => (button.textContent = "Copied"),
      () => (button.textContent = "Selected"),
    );
  };
}
