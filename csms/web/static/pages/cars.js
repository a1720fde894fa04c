// One row for each car, with its target, departure and priority to edit.
import { api } from "../lib/api.js";
import { inPlace, input, numberInput } from "../lib/controls.js";
import { count, fixed, isShort, place, power, typedDeparture, typedNumber } from "../lib/format.js";
import { redraw } from "../lib/live.js";
import { about, chargerLink, list, pill, sessionLink } from "../lib/parts.js";
import { h } from "../lib/view.js";

const HEADERS = [
  "Charger",
  "Session",
  "Energy",
  "Target, kWh",
  "Leaves",
  "Power",
  "Priority",
  "Why",
];
const ROWS_AT_ONCE = 40; // inputs are slow to make, and the first screen should not wait for them all
const natural = new Intl.Collator("en", { numeric: true }).compare;

export function carsTable({ base, site, state }) {
  const sessions = site.sessions.toSorted(
    (a, b) => isShort(b) - isShort(a) || natural(place(a), place(b)),
  );
  state.rows ??= ROWS_AT_ONCE;
  if (sessions.length > state.rows) {
    state.moreRows ??= setTimeout(() => {
      Object.assign(state, { rows: state.rows + ROWS_AT_ONCE, moreRows: null });
      redraw();
    }, 150);
  }
  const rows = list(HEADERS, sessions.slice(0, state.rows), "No car is plugged in.", (each) =>
    cells(base, site, each),
  );
  return h("div", { class: "cars" }, rows);
}

function cells(base, site, session) {
  const { id, charger, connector } = session;
  function editor(name, label, make, attributes, read) {
    const save = async (text) => {
      await api(`${base}/sessions/${id}`, "PATCH", { [name]: read(text, site) });
      return "Saved";
    };
    const more = { disabled: !about.operates, "aria-label": `${label} on ${place(session)}` };
    return inPlace(save, make(name, { ...attributes, ...more }));
  }
  const target = session.target_kwh && Number(fixed(session.target_kwh));
  const leaves = { type: "datetime-local", value: session.departure?.slice(0, 16) };
  return [
    [chargerLink(charger), connector > 1 && ` · ${connector}`],
    sessionLink(id, session.driver ?? `Session ${id}`),
    [
      h("progress", {
        value: session.energy_kwh / (session.target_kwh || 1),
        "aria-label": `Energy on ${place(session)}`,
      }),
      `${fixed(session.energy_kwh)} kWh`,
      session.soc != null && `, ${fixed(100 * session.soc, 0)}%`,
    ],
    [
      editor("target_kwh", "Target", numberInput, { value: target }, typedNumber),
      h("small", {}, session.target_source),
    ],
    [
      editor("departure", "Departure", input, leaves, typedDeparture),
      h("small", {}, session.departure_source),
    ],
    powerCell(session, site.now),
    editor("priority", "Priority", numberInput, { value: session.priority }, typedNumber),
    [
      isShort(session) && pill(`▲ ${fixed(session.shortfall_kwh)} kWh short`, "warn"),
      session.reason,
    ],
  ];
}

function powerCell(session, now) {
  const phases = session.phases ? ` on ${count(session.phases, "phase")}` : "";
  const title = `Its limit is ${session.limit_a} A${phases}`;
  return session.power_state === "known"
    ? h("span", { title }, `${fixed(session.power_kw)} / ${fixed(session.limit_kw)} kW`)
    : h("span", { title, class: "muted unknown" }, power(session, now, "Not known"));
}
