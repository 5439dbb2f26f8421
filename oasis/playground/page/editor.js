import { $, busy, element, fill, link, set } from "./dom.js";
import { answer, onUpdate, post, refresh, state, update } from "./state.js";

const PAUSE = 300; // milliseconds after the last key
const editor = $("text");
let timer, saving = Promise.resolve();

onUpdate(() => {
  if (!state.server) return;
  if (editor.value !== state.text) {
    Object.assign(editor, { value: state.text, selectionStart: 0, selectionEnd: 0, scrollTop: 0 });
  }
  fill($("example"), Object.keys(state.server.examples), (titles) => titles.map((title) => new Option(title)));
  fill($("saved"), [...savedState(), state.server.file], ([words, className, file]) => [
    element("span", { className }, words, " ", element("code", {}, file)),
  ]);

  const { value, error, isBusy = false, earlier } = answer("check", { text: state.text, model: state.model });
  const review = error ? { faults: [{ message: error, is_error: true }] } : (value ?? earlier);
  drawLines(isBusy ? [] : review.faults); // the lines may have moved since an earlier check
  fill($("faults"), review?.faults ?? null, (faults) => (faults ? faultItems(faults) : []));
  for (const name of ["samples", "guessed", "alike"]) {
    const shown = (each) => (name === "samples" ? link(each, () => type(each)) : each);
    fill($(name), review?.[name] ?? [], (all) => all.map((each) => element("li", { dir: "auto" }, shown(each))));
    set($(name).parentElement, { hidden: !review?.[name]?.length });
  }
  for (const name of ["faults", "review"]) busy($(name), isBusy);
});

function savedState() {
  const { text, base, unsaved, server: { saved } } = state;
  if (text === saved) return ["Saved in", ""];
  if (unsaved?.text === text) return [`Not saved: ${unsaved.cause}. The file is`, "bad"];
  if (saved === null) return ["Not saved yet. Save will write", text === state.untouched ? "" : "doubt"];
  return [saved === base ? "Changed, and not yet saved in" : "Not saved, and another program has changed", "doubt"];
}

function drawLines(faults) {
  const lines = $("lines"), wanted = state.text.split("\n").length, added = document.createDocumentFragment();
  for (let number = lines.childElementCount + 1; number <= wanted; number++) added.append(element("div", {}, number));
  for (let extra = lines.childElementCount - wanted; extra > 0; extra--) lines.lastChild.remove();
  lines.append(added);
  for (const marked of lines.querySelectorAll(".bad, .doubt")) set(marked, { className: "", title: "" });
  for (const fault of faults.toReversed()) {
    const number = lines.children[fault.line - 1];
    if (number) set(number, { className: fault.is_error ? "bad" : "doubt", title: fault.message });
  }
  lines.scrollTop = editor.scrollTop;
}

function faultItems(faults) {
  const items = faults.map((fault) => {
    const place = fault.line ? [link(`Line ${fault.line}`, () => goTo(fault.line)), ": "] : [];
    const className = fault.is_error ? "bad" : "doubt";
    return element("li", { className }, fault.is_error ? "" : "Warning. ", ...place, fault.message);
  });
  return items.length ? items : [element("li", { className: "good" }, "No faults.")];
}

function goTo(line) {
  const lines = state.text.split("\n"), start = lines.slice(0, line - 1).reduce((sum, each) => sum + each.length + 1, 0);
  editor.focus();
  editor.setSelectionRange(start, start + (lines[line - 1] ?? "").length);
  editor.scrollTop = Math.max(line - 4, 0) * parseFloat(getComputedStyle(editor).lineHeight);
}

function type(sentence) {
  $("typed").value = sentence;
  $("typing").requestSubmit();
}

/** As if it were typed, which is the only way to an edit that can be undone. */
export function insert([at, text]) {
  editor.focus();
  editor.setSelectionRange(at, at);
  document.execCommand("insertText", false, text);
}

/** One at a time, since each replaces what the one before has written. */
function save() {
  const { text } = state;
  saving = saving.then(async () => {
    try {
      await post("save", { text, replaces: state.base }).catch(async (error) => {
        if (error.status !== 409 || !confirm(`${error.message}. Write over it?`)) throw error;
        await post("save", { text, replaces: (await post("status")).saved });
      });
      update({ base: text, untouched: text, unsaved: null, server: { ...state.server, saved: text } });
    } catch (error) {
      update({ unsaved: { text, cause: error.message.replace(/\.$/, "") } });
    }
    await refresh();
  });
}

editor.oninput = () => {
  clearTimeout(timer);
  timer = setTimeout(() => update({ isTyping: false }), PAUSE);
  update({ text: editor.value, isTyping: true });
};
editor.onscroll = () => ($("lines").scrollTop = editor.scrollTop);
$("use-example").onclick = () => {
  const text = state.server.examples[$("example").value];
  if (state.text === state.untouched || confirm("Replace what you have typed?")) update({ text, untouched: text });
};
$("save").onclick = save;
addEventListener("keydown", (event) => {
  if (event.key !== "s" || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  save();
});
addEventListener("beforeunload", (event) => state.text !== state.untouched && event.preventDefault());
