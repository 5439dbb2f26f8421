import { $, busy, cell, element, fill, link, set } from "./dom.js";
import { useRecording } from "./input.js";
import { hearing } from "./result.js";
import { complain, isMatch, onUpdate, post, recognition, refresh, settings, state, threshold, update } from "./state.js";

const COLOURS = { right: "good", "rightly refused": "good", missed: "doubt", wrong: "bad", "falsely accepted": "bad" };
let keeping = Promise.resolve();

const keptAs = (clip) => state.server.kept.find((row) => row.digest === clip?.digest);
const taken = (verdict, at) => (verdict && isMatch(verdict, at) ? verdict.text : "");

function outcomeOf(right, verdict) {
  if (verdict.error) return "unreadable";
  if (right === "") return isMatch(verdict) ? "falsely accepted" : "rightly refused";
  if (!isMatch(verdict)) return "missed";
  return verdict.is_right ? "right" : "wrong";
}

onUpdate(() => {
  if (!state.server) return;
  drawForm(state.input ?? {});
  drawList();
  const at = threshold();
  if (at !== undefined) set($("threshold"), { valueAsNumber: at });
  set($("threshold-value"), { value: at?.toFixed(2) ?? "" });
});

function drawForm({ clip, right }) {
  const kept = keptAs(clip), value = right ?? kept?.right ?? taken(clip && hearing(clip).value);
  const isDone = kept?.right === value.trim().split(/\s+/).join(" ");
  set($("right"), { value });
  set($("keep"), { textContent: isDone ? "Kept" : kept ? "Correct the text" : "Keep the clip", ariaDisabled: String(isDone) });
}

function drawList() {
  const { kept, manifest } = state.server;
  const { value, earlier, error, isBusy = false } = kept.length ? recognition("kept", { kept: JSON.stringify(kept) }) : {};
  const rows = kept.map(({ name, right }) => {
    const verdict = (value ?? earlier)?.[name], outcome = verdict ? outcomeOf(right, verdict) : "";
    return { name, right, outcome, heard: verdict?.error ?? verdict?.text ?? "", figure: verdict?.figure ?? "" };
  });
  const cells = (row) => [
    cell(link(row.right || "(no command)", () => useRecording(post("open", { name: row.name })))),
    cell(row.heard),
    cell(row.figure, "number"),
    cell(row.outcome, COLOURS[row.outcome] ?? "bad"),
    cell(link("Delete", () => remove(row.name))),
  ];
  fill($("kept").tBodies[0], rows, () => rows.map((row) => element("tr", {}, ...cells(row))));
  const count = (outcome) => `${rows.filter((row) => row.outcome === outcome).length} ${outcome}`;
  const tally = value ? `Of ${rows.length}: ${["missed", "wrong", "falsely accepted"].map(count).join(", ")}.` : "Recognising…";
  const advice = "Keep some commands, and some speech that is no command. The slider then shows what each threshold would do.";
  set($("tally"), { textContent: kept.length ? (error ?? tally) : advice });
  const code = (text) => element("code", {}, text);
  fill($("corpus"), manifest, () => [
    "Choose a clip to hear it or to correct its text. ",
    code(manifest), " is a corpus for ", code("oasis evaluate"), ", ", code("tune"), " and ", code("train --from en"), ".",
  ]);
  for (const name of ["kept", "corpus"]) set($(name), { hidden: !kept.length });
  busy($("kept"), isBusy);
}

async function remove(name) {
  if (!confirm(`Delete the recording ${name}?`)) return;
  await post("remove", { name }).catch(complain);
  $("threshold").focus();
  await refresh();
}

$("right").oninput = () => {
  state.input.right = $("right").value;
  update();
};

// It keeps the input of this moment with its own text, and waits for whichever of the two is not there yet.
$("keeping").onsubmit = (event) => {
  event.preventDefault();
  const { coming, right } = state.input, asked = settings(), at = threshold();
  update({ problem: null });
  keeping = keeping.then(async () => {
    const clip = await coming;
    if (right === undefined && keptAs(clip)) return;
    const text = right ?? taken(await post("hear", { ...asked, clip: clip.sound }), at);
    await post("keep", { clip: clip.sound, right: text });
    await refresh();
  }).catch(complain);
};

$("threshold").oninput = () => update({ threshold: $("threshold").valueAsNumber });
