// The operator's log and the history of sessions.
import { api, following } from "../lib/api.js";
import { button, card, field, h, list, pill, show } from "../lib/dom.js";
import { fixed, stamp } from "../lib/format.js";
import { chargerLink, sessionLink } from "./chargers.js";

const LEVELS = { info: ["Info", ""], warning: ["▲ Warning", "warn"], error: ["✕ Error", "bad"] };

function paged(firstPage, headers, cells) {
  const node = h("div", { class: "stack" });
  let older = null;
  const go = (path) => {
    older = path;
    dispatchEvent(new Event("changed"));
  };
  const update = async () =>
    show(node, await api(older ?? firstPage()), (page) => [
      list(headers, page.items, "Nothing here.", cells),
      h(
        "div",
        { class: "fields" },
        older && button("Newest", () => go(null)),
        page.next && button("Older", () => go(following(page))),
      ),
    ]);
  return { node, update, restart: () => go(null) };
}

export function log(base) {
  const filters = h(
    "form",
    {
      class: "fields",
      oninput: () => pages.restart(),
      onsubmit: (event) => event.preventDefault(),
    },
    field(
      "Level",
      h(
        "select",
        { name: "level" },
        h("option", { value: "info" }, "Everything"),
        h("option", { value: "warning" }, "Warnings and errors"),
        h("option", { value: "error" }, "Errors"),
      ),
    ),
    field("Charger", h("input", { name: "charger", maxlength: 64 })),
    field("Text", h("input", { name: "text", type: "search", maxlength: 200 })),
  );
  const pages = paged(
    () => `${base}/events?limit=100&${new URLSearchParams(new FormData(filters))}`,
    ["Time", "Level", "Charger", "What happened"],
    (event) => [
      stamp(event.time),
      pill(...LEVELS[event.level]),
      event.charger && chargerLink(event.charger),
      event.text,
    ],
  );
  return { node: card("Log", filters, pages.node), update: pages.update };
}

export function history(base) {
  const pages = paged(
    () => `${base}/sessions?active=false&limit=100`,
    ["Session", "Charger", "Driver", "Started", "Stopped", "kWh", "Cost"],
    (session) => [
      sessionLink(session.id),
      chargerLink(session.charger),
      session.driver ?? h("code", {}, session.id_tag),
      stamp(session.started),
      stamp(session.stopped),
      [fixed(session.energy_kwh, 2), session.estimated && h("small", {}, "estimated")],
      fixed(session.cost, 2),
    ],
  );
  return {
    node: card(
      [
        "History",
        h("a", { href: "#month" }, "Totals by month"),
        h("a", { href: `${base}/sessions.csv` }, "Export as CSV"),
      ],
      pages.node,
    ),
    update: pages.update,
  };
}
