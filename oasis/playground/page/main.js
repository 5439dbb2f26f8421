import "./editor.js";
import "./input.js";
import "./result.js";
import "./kept.js";
import { $, fill, set } from "./dom.js";
import { onUpdate, refresh, state, update } from "./state.js";

const POLL = 1500; // milliseconds

onUpdate(() => {
  set($("connection"), { hidden: !state.trouble, textContent: state.trouble ?? "" });
  if (!state.server) return;
  set(document.querySelector("main"), { inert: false });
  fill($("model"), state.server.models, (names) => names.map((name) => new Option(name, name)));
  set($("model"), { value: state.model });
});
$("model").onchange = () => update({ model: $("model").value, threshold: null });
addEventListener("focus", refresh);

(async function poll() {
  if (!(document.hidden && state.server)) await refresh();
  setTimeout(poll, POLL);
})();
