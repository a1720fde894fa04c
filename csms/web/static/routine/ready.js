// Will everything be ready in the morning?
import { api } from "../lib/api.js";
import { clock, count, fixed, joined } from "../lib/format.js";
import { about, card, chargerLink, list, note, pill, sessionLink, tiles } from "../lib/parts.js";
import { every, h, remember } from "../lib/view.js";
import { historyCard, timetableCard } from "./uploads.js";

const MOST_SHOWN = 300;
const FRESH_SECONDS = 30; // of what only an upload changes
const STATES = {
  missing: ["✕ Not plugged in", "bad"],
  idle: ["✕ Takes nothing", "bad"],
  short: ["▲ Short", "warn"],
  unknown: ["? Not known"],
  due: ["Not here yet"],
  on_time: ["✓ On time", "good"],
  ready: ["✓ Ready", "good"],
};
const HEADERS = ["Vehicle", "State", "Leaves", "Energy", "Charger", "Why"];

export const ready = {
  load({ base, state }) {
    const uploads = () => Promise.all([api(`${base}/timetable?limit=1`), api(`${base}/history`)]);
    const inputs = [state.outcomes, every(FRESH_SECONDS)];
    return Promise.all([api(`${base}/readiness`), remember(state, "uploads", inputs, uploads)]);
  },

  draw(page, [found, [timetable, history]]) {
    const { items, without_departure: others } = found;
    return [
      h("h1", {}, "Will everything be ready?"),
      tiles(summary(found)),
      card(
        "Vehicles",
        list(
          HEADERS,
          items.slice(0, MOST_SHOWN),
          "None has a departure. Give a tag its usual times under Tags, or upload a timetable.",
          (each) => cells(each, page.site.now),
          (each) => each.session ?? each.tag,
        ),
        items.length > MOST_SHOWN && note(`And ${items.length - MOST_SHOWN} more.`),
        others > 0 && note(`Left out: ${count(others, "car")} whose departure nobody has given.`),
      ),
      about.operates &&
        h(
          "div",
          { class: "split even" },
          timetableCard(page, timetable),
          historyCard(page, history),
        ),
    ];
  },
};

function answer({ ready: all, counts, items }) {
  const bad = counts.missing + counts.idle + counts.short;
  if (all) return ["✓ Yes", "Every vehicle has its energy, or is planned to", "good"];
  if (bad) return ["✕ No", `Look at ${count(bad, "vehicle")}`, "bad"];
  if (!items.length) return ["Not known", "No departure has been given"];
  const open = [
    counts.due && `${counts.due} not here yet`,
    counts.unknown && `not known for ${counts.unknown}`,
  ];
  return ["Not known yet", `Nothing is wrong so far; ${joined(open, ", ")}`];
}

const summary = (found) => [
  ["Answer", ...answer(found)],
  ["Ready", found.counts.ready, "have their energy"],
  ["On time", found.counts.on_time, "will have it, by the plan"],
  ["To come", found.counts.due, "are not late yet"],
];

function cells(each, now) {
  const name = each.driver || each.tag || "No tag";
  const target = each.target_kwh == null ? "" : ` of ${fixed(each.target_kwh, 0)}`;
  return [
    each.session ? sessionLink(each.session, name) : name,
    pill(...STATES[each.state]),
    [clock(each.departure, now), h("small", {}, each.departure_source)],
    `${fixed(each.energy_kwh ?? 0, 0)}${target} kWh`,
    each.charger && chargerLink(each.charger),
    each.text,
  ];
}
