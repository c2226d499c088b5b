// Where the browser withholds its clipboard, the text stays selected for the reader to copy.
function copyWith(button, source) {
  button.onclick = () => {
    getSelection().selectAllChildren(source);
    navigator.clipboard?.writeText(source.innerText).then(
      () => (button.textContent = "Copied"),
      () => (button.textContent = "Selected"),
    );
  };
}

copyWith(byId("copy-methods"), byId("methods-text"));
if (byId("command")) copyWith(byId("copy-command"), byId("command"));
