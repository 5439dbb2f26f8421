// What is tried on the grammar: speech, a file, a kept clip or typed text. A new one takes the old one's place at once.

import { $, set } from "./dom.js";
import { listen } from "./microphone.js";
import { onUpdate, post, state, threshold, update } from "./state.js";

function use(input) {
  state.input?.stop?.();
  update({ input, problem: null });
}

/** coming: the promise of a clip. What arrives goes to its own input, even if another has been chosen meanwhile. */
export function useRecording(coming, input = {}) {
  use(Object.assign(input, { coming }));
  coming.then((clip) => ({ clip }), (error) => ({ error: error.message })).then((outcome) => {
    Object.assign(input, outcome, { stop: null });
    update();
  });
}

function upload(file) {
  if (!file) return;
  const most = state.server.most_bytes, isLarge = file.size > most;
  useRecording(isLarge ? Promise.reject(new Error(`${file.name} has over ${most / 1e6} MB.`)) : post("upload", file));
}

onUpdate(() => {
  if (!state.server) return;
  const { most_seconds, most_bytes } = state.server, isLive = Boolean(state.input?.stop);
  set($("speak"), { textContent: isLive ? "Stop" : "Speak", className: isLive ? "main live" : "main" });
  set($("limits"), { textContent: `Or drop a recording anywhere: up to ${most_seconds} s and ${most_bytes / 1e6} MB.` });
  const problem = state.problem ?? state.input?.error ?? "";
  set($("problem"), { hidden: !problem, textContent: problem });
});

$("speak").onclick = () => {
  if (state.input?.stop) return state.input.stop();
  const input = {};
  function words(soFar) {
    input.words = soFar;
    update();
  }
  const { done, stop } = listen({ text: state.text, model: state.model, threshold: threshold() ?? 0.5 }, { words });
  useRecording(done, Object.assign(input, { stop }));
};
$("choose").onclick = () => $("file").click();
$("file").onchange = () => {
  upload($("file").files[0]);
  $("file").value = "";
};
for (const name of ["dragover", "dragleave", "drop"]) {
  addEventListener(name, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dropping", name === "dragover");
    if (name === "drop") upload(event.dataTransfer.files[0]);
  });
}
$("typing").onsubmit = (event) => {
  event.preventDefault();
  use({ typed: $("typed").value });
};
