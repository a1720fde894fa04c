// The sessions that have ended, with their total.
import { query, slowly } from "../lib/api.js";
import { field, filters, input } from "../lib/controls.js";
import { count, fixed, joined, money, stamp } from "../lib/format.js";
import { card, chargerLink, code, list, note, pager, sessionLink, warning } from "../lib/parts.js";
import { every, h, remember } from "../lib/view.js";
import { chargerField, loadChargerIds, searchField } from "./log.js";

const HEADERS = ["Session", "Charger", "Driver", "Tag", "Started", "Stopped", "kWh", "Cost"];
const FRESH_SECONDS = 15;

export const history = {
  async load(page) {
    const { base, site, state } = page;
    const first = `${base}/sessions?${query({ active: "false", limit: 100, total: true, ...state.filters })}`;
    const path = state.older ?? first;
    const inputs = [path, site.sessions.map((each) => each.id), every(FRESH_SECONDS)];
    const ids = await loadChargerIds(page);
    try {
      return { ids, found: await remember(state, "sessions", inputs, () => slowly(path)) };
    } catch (error) {
      if (error.status !== 422) throw error;
      return { ids, objection: error.message };
    }
  },

  draw: ({ base, state }, { ids, found, objection }) =>
    card(
      [
        "History",
        h("a", { href: "#month" }, "Totals by month"),
        found &&
          h(
            "a",
            { href: `${base}/sessions.csv?${query({ ...state.filters, total: true })}` },
            "Export as CSV",
          ),
      ],
      filters(
        state,
        searchField(),
        field("Driver", input("driver", { maxlength: 100, size: 14, placeholder: "whole name" })),
        field("Tag", input("tag", { maxlength: 64, size: 12, placeholder: "whole tag" })),
        chargerField(ids),
        field("Ended from", input("from", { type: "date" })),
        field("To", input("to", { type: "date" })),
      ),
      objection && warning(objection),
      found && [
        totalOf(found.total),
        list(HEADERS, found.items, "Nothing here.", cells),
        pager(state, found),
      ],
    ),
};

function totalOf({ sessions, energy_kwh: kwh, cost, unpriced, currency }) {
  const figures = [
    count(sessions, "session"),
    `${fixed(kwh, 2)} kWh`,
    cost != null && money(cost, currency),
  ];
  return [
    h("p", { class: "figure" }, joined(figures)),
    cost != null &&
      unpriced > 0 &&
      note(`The cost leaves out ${count(unpriced, "session")} with no price.`),
  ];
}

const cells = (session) => [
  sessionLink(session.id),
  chargerLink(session.charger),
  session.driver,
  code(session.id_tag),
  stamp(session.started),
  stamp(session.stopped),
  [fixed(session.energy_kwh, 2), session.estimated && h("small", {}, "estimated")],
  money(session.cost, session.currency),
];
