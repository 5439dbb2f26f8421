import { $, busy, cell, element, fill, link, set } from "./dom.js";
import { insert } from "./editor.js";
import { answer, isMatch, onUpdate, recognition, state, threshold, update } from "./state.js";

const KINDS = { "segmental-encoder": "segmental, on an encoder", segmental: "segmental, as published", hmm: "HMM" };
let inView = null, pictured = null; // the input that the page has scrolled to, and the picture that it holds

export const hearing = (clip) => recognition("hear", { clip: clip.sound });

onUpdate(() => {
  if (!state.server) return;
  const { input } = state, clip = input?.clip;
  const asked = clip ? hearing(clip) : input?.typed === undefined ? {} : answer("match", { text: state.text, typed: input.typed });
  const value = asked.value ?? asked.earlier, isBusy = Boolean(asked.isBusy && value);
  const shown = asked.error ? failed(asked.error) : !value ? waiting(input) : clip ? heard(value) : typed(value);
  const { verdict, className = "", cause = "", steps = [], facts = {}, places = [] } = shown;
  set($("verdict"), { textContent: verdict, className });
  fill($("advice"), { cause, steps }, adviceOf);
  fill($("facts"), facts, factsOf);
  fill($("words").tBodies[0], places, (all) => all.map(rowOf));
  set($("competition"), { hidden: !places.length });
  set($("answer"), { inert: isBusy }); // its buttons are for another text
  busy($("answer"), isBusy);

  set($("of-clip"), { hidden: !input?.coming || Boolean(input.error || input.stop) });
  if (clip) set($("player"), { src: `data:audio/wav;base64,${clip.sound}` });
  else if ($("player").src) {
    $("player").removeAttribute("src");
    $("player").load();
  }
  drawComparison(clip);
  drawPicture(clip, asked);
  if (input !== inView) reveal();
  if (!asked.isBusy && !(input?.coming && !(clip || input.error || input.stop))) inView = input; // the page has its height
});

/** Beside the editor the result is in view already, but not below it. */
function reveal() {
  const { top } = $("verdict").getBoundingClientRect();
  if (top < 0 || top > innerHeight / 2) $("trial").scrollIntoView();
  $("verdict").scrollIntoView({ block: "nearest" });
}

const failed = (cause) => ({ verdict: "No result", className: "bad", cause });

function waiting(input) {
  if (!input || input.error) return { verdict: input ? "No result" : "Nothing yet" };
  if (!input.stop) return { verdict: "Recognising…" };
  return { verdict: input.words === undefined ? "Starting the microphone…" : input.words ? `${input.words} …` : "Listening…" };
}

function meaning(result) {
  const slots = Object.entries(result.slots).map(([name, value]) => `${name} = ${JSON.stringify(value)}`);
  return { Rule: result.rule, Slots: slots.join("\n"), Tags: slots.length ? "" : result.tags.join(", ") };
}

function typed(result) {
  if (result.status === "match") return { verdict: result.text, className: "good", facts: meaning(result) };
  const facts = { "Got as far as": result.matched || "the start", "Could follow": result.expected.join(", ") || "nothing" };
  const steps = result.addition ? [{ text: "The grammar lacks this sentence.", addition: result.addition }] : [];
  return { verdict: "No match", className: "bad", steps, facts };
}

function heard(result) {
  if (result.error) return failed(result.error);
  const at = threshold(), { places } = result, isShared = isMatch(result) && result.confidence < at;
  const stretch = ({ start, end, text }) => `${start.toFixed(1)} to ${end.toFixed(1)} s${text && `: “${text}”`}`;
  const facts = {
    Confidence: `${result.figure}, at a threshold of ${at?.toFixed(2)}${isShared ? ". Readings that sound the same count together." : ""}`,
    Alternatives: result.others.map((each) => `${each.text}  (${each.figure})`).join("\n"),
    "As free text": result.heard,
    Fillers: result.fillers.join(", "),
    Background: result.background.map(stretch).join("\n"),
    "Phones heard": isMatch(result) || result.reason === "no speech" ? "" : result.phones,
  };
  if (isMatch(result)) return { verdict: result.text, className: "good", facts: { ...meaning(result), ...facts }, places };
  const { cause, steps } = result;
  return { verdict: `No match: ${result.reason}`, className: "bad", cause, steps, facts: { Nearest: result.text, ...facts }, places };
}

function adviceOf({ cause, steps }) {
  const items = steps.map(({ text, line, addition }) => {
    const button = addition && element("button", { onclick: () => insert(addition) }, "Add it");
    return element("li", {}, text, " ", button ?? "", line ? element("code", { dir: "auto" }, line) : "");
  });
  return [cause && element("p", {}, cause), items.length ? element("ul", {}, ...items) : ""];
}

function factsOf(facts) {
  const rows = Object.entries(facts).filter(([, value]) => value);
  return rows.flatMap(([name, value]) => [element("dt", {}, name), element("dd", {}, value)]);
}

function rowOf(place) {
  const named = place.competitors.flatMap(({ text, kind, lead }) => {
    const className = `${{ grammar: "grammar", sound: "sound" }[kind] ?? ""} ${lead < 0 ? "better" : ""}`;
    return [", ", element("span", { className }, kind === "nothing" ? `(${text})` : text)];
  });
  const doubt = place.confidence < 0.5 ? "bad" : "", others = place.is_free ? "(free text)" : named.slice(1);
  return element("tr", {}, cell(place.word, doubt), cell(place.figure, `number ${doubt}`), cell(others));
}

function drawComparison(clip) {
  const isShown = Boolean(clip && state.isComparing);
  const { value, earlier, isBusy = false, error } = isShown ? recognition("compare", { model: null, clip: clip.sound }) : {};
  // The threshold is the chosen model's, and each of the others has its own.
  const rows = (value ?? earlier ?? []).map((row) => ({ ...row, isTaken: isMatch(row, row.model === state.model ? threshold() : row.threshold) }));
  const cells = (row) => [
    cell([link(row.model, () => update({ model: row.model, threshold: null })), element("div", { className: "note" }, KINDS[row.system] ?? row.system)]),
    row.isTaken ? cell(row.text) : cell(`no match: ${row.error ?? row.reason}`, "bad"),
    cell(row.figure, "number"),
    cell(row.milliseconds, "number"),
  ];
  fill($("comparison").tBodies[0], { rows, error }, () =>
    rows.length ? rows.map((row) => element("tr", {}, ...cells(row))) : [element("tr", {}, element("td", { colSpan: 4 }, error ?? "Comparing…"))],
  );
  set($("comparison"), { hidden: !isShown });
  set($("compare"), { textContent: state.isComparing ? "Stop comparing" : "Compare the models" });
  busy($("comparison"), isBusy);
}

/** It is slow to draw, so it waits for the result. */
function drawPicture(clip, result) {
  const question = { text: state.text, model: state.model, threshold: threshold(), clip: clip?.sound };
  const { value, error } = result.value && clip && state.isPictured ? answer("picture", question) : {};
  if (value && value !== pictured?.value) {
    URL.revokeObjectURL($("picture").src);
    $("picture").src = URL.createObjectURL(value);
    pictured = { value, clip };
  }
  set($("why"), { hidden: !clip || Boolean(result.error) });
  set($("picture"), { hidden: pictured?.clip !== clip || Boolean(error) });
  set($("drawing"), { hidden: !$("picture").hidden, textContent: error ?? "Drawing…" });
  busy($("picture"), !value);
}

$("compare").onclick = () => update({ isComparing: !state.isComparing });
$("why").ontoggle = () => update({ isPictured: $("why").open });
