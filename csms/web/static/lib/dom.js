// Elements are built, never parsed from strings, so text from chargers and users stays text.

export const $ = (selector) => document.querySelector(selector);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) node.setAttribute(name, value === true ? "" : value);
  }
  node.append(...children.flat(Infinity).filter((child) => child || child === 0));
  return node;
}

export const h = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const readOnly = document.body.dataset.role === "viewer";

export const card = (title, ...children) =>
  h(
    "section",
    { class: "card" },
    h(
      "div",
      { class: "head" },
      [title].flat().map((part, place) => (place ? part : h("h2", {}, part))),
    ),
    children,
  );

export const pill = (text, kind = "") => h("span", { class: `pill ${kind}` }, text);

export const field = (label, input) => h("label", {}, label, input);

export const button = (text, onclick, attributes = {}) =>
  h("button", { type: "button", onclick, ...attributes }, text);

export function table(headers, body) {
  const head = h(
    "tr",
    {},
    headers.map((text) => h("th", { scope: "col" }, text)),
  );
  return h("table", {}, h("thead", {}, head), body);
}

// The labels stand in for the header row on a phone.
export const row = (headers, cells) =>
  h(
    "tr",
    {},
    cells.map((cell, place) => h("td", { "data-label": headers[place] }, cell)),
  );

export const list = (headers, items, ifEmpty, cells) =>
  items.length
    ? table(
        headers,
        h(
          "tbody",
          {},
          items.map((item, place) => row(headers, cells(item, place))),
        ),
      )
    : h("p", { class: "muted" }, ifEmpty);

export const tiles = (items) =>
  h(
    "div",
    { class: "tiles" },
    items.map(([label, value, note, kind]) =>
      h(
        "section",
        { class: `card tile ${kind ?? ""}` },
        h("h2", {}, label),
        h("b", {}, value),
        h("span", {}, note),
      ),
    ),
  );

// Redraw only on a change, so that selected text survives polling. The focus keeps its place.
export function show(node, data, draw) {
  const state = JSON.stringify(data);
  if (node.shown === state) return;
  const controls = () => [...node.querySelectorAll("a, button, input, select")];
  const active = document.activeElement;
  const alike = () => controls().filter((each) => each.textContent === active?.textContent);
  const [place, among] = node.contains(active)
    ? [controls().indexOf(active), alike().indexOf(active)]
    : [-1, -1];
  node.replaceChildren(...[draw(data)].flat().filter(Boolean));
  // By its words first, or Enter could land on another action that has moved into its place.
  (alike()[among] ?? controls()[place])?.focus({ preventScroll: true });
  node.shown = state;
}

export function setValue(input, value) {
  if (document.activeElement !== input && input.value !== String(value ?? ""))
    input.value = value ?? "";
}

export function form(submit, ...children) {
  const onsubmit = (event) => {
    event.preventDefault();
    attempt(() => submit(Object.fromEntries(new FormData(event.target)), event.target));
  };
  return h("form", { class: "fields", onsubmit }, children);
}

let toastTimer;

// Run a change, and say how it went.
export async function attempt(work) {
  const toast = $("#toast");
  try {
    toast.textContent = (await work()) ?? "Saved";
    toast.className = "";
  } catch (error) {
    toast.textContent = error.message;
    toast.className = "bad";
  }
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (toast.textContent = ""), toast.className ? 8000 : 2000);
  dispatchEvent(new Event("changed"));
}
