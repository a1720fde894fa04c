// The operator's log and the history of sessions.
import { api, following } from "./api.js";
import { chargerLink } from "./chargers.js";
import { button, card, field, h, pill, row, show, table } from "./dom.js";
import { fixed, stamp } from "./format.js";

const LEVELS = { info: ["Info", ""], warning: ["▲ Warning", "warn"], error: ["✕ Error", "bad"] };

function paged(firstPage, headers, cells) {
  const node = h("div", { class: "stack" });
  let older = null;
  const go = (path) => {
    older = path;
    dispatchEvent(new Event("changed"));
  };
  const update = async () => show(node, await api(older ?? firstPage()), (page) => [
    page.items.length
      ? table(headers, h("tbody", {}, page.items.map((item) => row(headers, cells(item)))))
      : h("p", { class: "muted" }, "Nothing here."),
    h("div", { class: "fields" }, older && button("Newest", () => go(null)), page.next && button("Older", () => go(following(page)))),
  ]);
  return { node, update, restart: () => go(null) };
}

export function log(base) {
  const filters = h("form", { class: "fields", oninput: () => list.restart(), onsubmit: (event) => event.preventDefault() },
    field("Level", h("select", { name: "level" },
      h("option", { value: "info" }, "Everything"), h("option", { value: "warning" }, "Warnings and errors"), h("option", { value: "error" }, "Errors"))),
    field("Charger", h("input", { name: "charger", maxlength: 64 })),
    field("Text", h("input", { name: "text", type: "search", maxlength: 200 })));
  const list = paged(
    () => `${base}/events?limit=100&${new URLSearchParams(new FormData(filters))}`,
    ["Time", "Level", "Charger", "What happened"],
    (event) => [stamp(event.time), pill(...LEVELS[event.level]), event.charger && chargerLink(event.charger), event.text],
  );
  return { node: card("Log", filters, list.node), update: list.update };
}

export function history(base) {
  const list = paged(
    () => `${base}/sessions?active=false&limit=100`,
    ["Session", "Charger", "Tag", "Started", "Stopped", "kWh", "Cost"],
    (session) => [session.id, chargerLink(session.charger), h("code", {}, session.id_tag), stamp(session.started),
      stamp(session.stopped), [fixed(session.energy_kwh, 2), session.estimated && h("small", {}, "estimated")], fixed(session.cost, 2)],
  );
  return { node: card(["History", h("a", { href: `${base}/sessions.csv` }, "Export as CSV")], list.node), update: list.update };
}
