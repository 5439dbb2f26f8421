// Users' text reaches the page only as text nodes: nothing here parses HTML.

export const $ = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export const link = (text, onclick) => element("button", { className: "link", type: "button", onclick }, text);

export const cell = (content, className = "") => element("td", { className, dir: "auto" }, ...[content].flat());

/** Sets only what differs, so that a caret stays and a clip plays on. */
export function set(node, properties) {
  for (const [name, value] of Object.entries(properties)) if (node[name] !== value) node[name] = value;
}

const filled = new WeakMap();

/** Its children are `build(data)`. They stay while the data does, and so does the focus among them. */
export function fill(node, data, build) {
  const key = JSON.stringify(data);
  if (filled.get(node) !== key) node.replaceChildren(...build(data));
  filled.set(node, key);
}

/** Dims what is being worked out again. */
export const busy = (node, isBusy) => set(node, { ariaBusy: String(isBusy) });
