// What the pages are made of.
import { following } from "./api.js";
import { button } from "./controls.js";
import { h } from "./view.js";

// Who is looking, and how the server is reached.
export const about = JSON.parse(document.body.dataset.about ?? "{}");

// The title may be a list, with what stands beside it.
export function card(title, ...children) {
  const [words, ...beside] = [title].flat();
  return h(
    "section",
    { class: "card" },
    h("div", { class: "head" }, h("h2", {}, words), beside),
    children,
  );
}

export const stack = (...children) => h("div", { class: "stack" }, children);

export const actions = (...children) => h("div", { class: "fields" }, children);

export const note = (...children) => h("p", { class: "muted" }, children);

export const warning = (text, ...beside) =>
  h("p", { class: "banner warn" }, h("span", {}, `▲ ${text}`), beside);

export const pill = (text, kind = "") => h("span", { class: `pill ${kind}` }, text);

export const code = (text) => h("code", {}, text);

export const chargerLink = (id) => h("a", { href: `#charger/${encodeURIComponent(id)}` }, id);

export const sessionLink = (id, words = id) => h("a", { href: `#session/${id}` }, words);

// The labels stand in for the header row on a phone.
export function list(headers, items, ifEmpty, cells, keyOf = (item) => item.id) {
  if (!items.length) return note(ifEmpty);
  const head = headers.map((text) => h("th", { scope: "col" }, text));
  const rows = items.map((item, place) =>
    h(
      "tr",
      { key: keyOf(item) },
      cells(item, place).map((cell, column) => h("td", { "data-label": headers[column] }, cell)),
    ),
  );
  return h("table", {}, h("thead", {}, h("tr", {}, head)), h("tbody", {}, rows));
}

export const tiles = (items) =>
  h(
    "div",
    { class: "tiles" },
    items.map(([label, value, remark, kind]) =>
      h(
        "section",
        { class: `card tile ${kind ?? ""}` },
        h("h2", {}, label),
        h("b", {}, value),
        h("span", {}, remark),
      ),
    ),
  );

// The state's `older` is the address of the page that is shown, unless that is the newest.
export function pager(state, page) {
  const goTo = (path) => () => {
    state.older = path;
  };
  return actions(
    state.older && button("Newest", goTo(null)),
    page.next && button("Older", goTo(following(page))),
  );
}
