// The log of what has happened, and the audit log of who has changed what.
import { everything, query, slowly } from "../lib/api.js";
import { field, filters, input, select } from "../lib/controls.js";
import { stamp } from "../lib/format.js";
import { card, chargerLink, list, pager, pill } from "../lib/parts.js";
import { remember } from "../lib/view.js";

const LEVELS = { info: ["Info", ""], warning: ["▲ Warning", "warn"], error: ["✕ Error", "bad"] };
const FROM_LEVEL = [
  ["info", "Everything"],
  ["warning", "Warnings and errors"],
  ["error", "Errors"],
];

export const searchField = (label = "Search") =>
  field(label, input("text", { type: "search", maxlength: 200 }));

export const loadPage = (path, state) =>
  slowly(state.older ?? `${path}?${query({ limit: 100, ...state.filters })}`);

export const loadChargerIds = ({ base, site, state }) =>
  remember(state, "chargerIds", site.chargers, async () =>
    (await everything(`${base}/chargers`)).map((each) => each.id),
  );

export const chargerField = (ids) =>
  field("Charger", select("charger", [["", "Any"], ...ids.map((id) => [id])]));

export const log = {
  load: (page) => Promise.all([loadPage(`${page.base}/events`, page.state), loadChargerIds(page)]),

  draw: ({ state }, [events, ids]) =>
    card(
      "Log",
      filters(state, searchField(), field("Level", select("level", FROM_LEVEL)), chargerField(ids)),
      list(
        ["Time", "Level", "Charger", "What happened"],
        events.items,
        "Nothing here.",
        (event) => [
          stamp(event.time),
          pill(...LEVELS[event.level]),
          event.charger && chargerLink(event.charger),
          event.text,
        ],
      ),
      pager(state, events),
    ),
};

export const auditCard = (title, state, changes) =>
  card(
    title,
    filters(state, searchField()),
    list(["Time", "Who", "From", "What happened"], changes.items, "Nothing here.", (each) => [
      stamp(each.time),
      each.actor,
      each.via,
      each.action,
    ]),
    pager(state, changes),
  );

export const audit = {
  load: ({ base, state }) => loadPage(`${base}/audit`, state),
  draw: ({ state }, changes) => auditCard("Who changed what", state, changes),
};
