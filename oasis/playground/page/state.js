// The page is drawn from `state` alone. Nothing that the server works out is stored there: a part of the page asks
// for it while it is drawn, and an answer holds only for the very question that it was given to.

export const STOPPED = "The playground has stopped. Start it again, and this page will go on.";

export const state = {
  server: null, // its latest status: the file as it is saved, the models and the kept clips
  trouble: null, // why there is no newer one
  contacts: 0, // how often the server has come back
  text: "",
  base: null, // the file's text when the editor last agreed with it
  untouched: "", // the text that may be replaced without asking
  isTyping: false,
  unsaved: null, // { text, cause } of a save that failed
  model: null,
  threshold: null, // null is the model's own
  input: null, // { typed }, or a recording: { coming, clip, error, right }, and { words, stop } while it is spoken
  problem: null,
  isComparing: false,
  isPictured: true,
};

const drawers = [];
export const onUpdate = (draw) => drawers.push(draw);

export function update(changes = {}) {
  Object.assign(state, changes);
  for (const draw of drawers) draw();
}

export const complain = (error) => update({ problem: error.message });

/** Posts JSON or a file. An error has the server's message and its status. */
export async function post(route, body = {}) {
  let response, answer;
  try {
    response = await fetch(`api/${route}`, { method: "POST", body: body instanceof Blob ? body : JSON.stringify(body) });
    answer = await (response.headers.get("Content-Type")?.includes("json") ? response.json() : response.blob());
  } catch {
    update({ trouble: STOPPED });
    throw new Error(STOPPED);
  }
  if (response.ok) return answer;
  throw Object.assign(new Error(answer.error ?? response.statusText), { status: response.status });
}

const routes = {};
const isSame = (one, other) => Object.keys(one).every((name) => one[name] === other[name]);

/**
 * Gives { value } or { error }, and asks the server if need be, one question at a time for each route.
 * Meanwhile it gives { isBusy }, with `earlier`: the last value for the same input, which may be shown dimmed.
 */
export function answer(route, fields) {
  const { run, lexicon } = state.server, question = { ...fields, run, lexicon, contacts: state.contacts };
  const known = (routes[route] ??= {});
  if (known.question && isSame(question, known.question)) return known.answer;
  if (!known.isAsked && !state.isTyping && state.trouble !== STOPPED) {
    known.isAsked = true;
    post(route, question).then((value) => ({ value }), (error) => ({ error: error.message })).then((answer) => {
      routes[route] = { question, answer };
      update();
    });
  }
  const isSameInput = known.question && isSame({ clip: question.clip, typed: question.typed }, known.question);
  return { isBusy: true, earlier: isSameInput ? known.answer.value : undefined };
}

let latest = 0;

/** Catches up with the server and its files. */
export async function refresh() {
  const number = ++latest, server = await post("status").catch((error) => error), old = state.server;
  if (number !== latest) return;
  if (server instanceof Error) return update({ trouble: server.message });
  const changes = { server, trouble: null };
  if (state.trouble === STOPPED) {
    Object.assign(changes, { contacts: state.contacts + 1, problem: null, unsaved: null });
    if (state.input?.error) changes.input = null;
  }
  if (server.run !== old?.run) Object.assign(changes, { model: server.models[0], threshold: null });
  const isNew = server.file !== old?.file || (server.saved !== null && server.saved !== state.base);
  if (isNew && (state.text === state.untouched || state.text === server.saved)) {
    const text = server.saved ?? server.first_text;
    Object.assign(changes, { text, untouched: text, base: server.saved });
  }
  update(changes);
}

const ownThreshold = () => answer("threshold", { model: state.model });

/** Undefined until the model's own is known. */
export const threshold = () => state.threshold ?? ownThreshold().value;

/** What a recognition depends on. Any other threshold than 0 is applied here, by `isMatch`. */
export const settings = () => ({ text: state.text, model: state.model, is_forced: threshold() === 0 });

/** An answer that depends on those, and so waits for the threshold. */
export const recognition = (route, fields) =>
  threshold() === undefined ? { ...ownThreshold(), earlier: undefined } : answer(route, { ...settings(), ...fields });

export const isMatch = (verdict, at = threshold()) => (verdict.highest_threshold ?? -1) >= at;
