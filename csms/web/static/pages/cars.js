// One row for each car, updated in place so that an edit is never interrupted.
import { api } from "../lib/api.js";
import { attempt, h, pill, readOnly, row, setValue, show, table } from "../lib/dom.js";
import { count, fixed, fromLocalTime, isShort } from "../lib/format.js";
import { chargerLink, sessionLink } from "./chargers.js";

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

export function carsTable(base) {
  const rows = new Map();
  const body = h("tbody");
  const list = table(HEADERS, body);
  const empty = h("p", { class: "muted" }, "No car is plugged in.");

  let rest;
  function update(site) {
    clearTimeout(rest);
    const place = (session) => `${session.charger} ${session.connector}`;
    const sessions = site.sessions.toSorted(
      (a, b) => isShort(b) - isShort(a) || natural(place(a), place(b)),
    );
    for (const [id, car] of rows) {
      if (sessions.some((session) => session.id === id)) continue;
      rows.delete(id);
      car.node.remove();
    }
    const editing = body.contains(document.activeElement);
    const most = rows.size + ROWS_AT_ONCE;
    if (sessions.length > most) rest = setTimeout(() => update(site), 150);
    sessions.slice(0, most).forEach((session, index) => {
      if (!rows.has(session.id)) rows.set(session.id, carRow(base, session, site.timezone));
      const { node, update: updateRow } = rows.get(session.id);
      updateRow(session);
      if (editing ? !node.isConnected : body.children[index] !== node)
        body.insertBefore(node, body.children[index] ?? null);
    });
    list.hidden = sessions.length === 0;
    empty.hidden = sessions.length > 0;
  }
  return { node: h("div", { class: "cars" }, list, empty), update };
}

function carRow(base, { id, charger, connector, driver }, timezone) {
  function editor(name, label, attributes, convert) {
    const input = h("input", {
      ...attributes,
      disabled: readOnly,
      "aria-label": `${label} on ${charger}`,
    });
    let edited = false;
    function save() {
      if (edited && input.value)
        attempt(async () => {
          await api(`${base}/sessions/${id}`, "PATCH", { [name]: convert(input.value) });
        });
      edited = false;
    }
    // A date is typed part by part, so it is sent on Enter or on leaving the field.
    input.addEventListener("input", () => (edited = true));
    input.addEventListener("blur", save);
    input.addEventListener("keydown", (event) => event.key === "Enter" && save());
    return input;
  }
  const target = editor("target_kwh", "Target", { type: "number", min: 0, step: "any" }, Number);
  const leaves = editor("departure", "Departure", { type: "datetime-local" }, (text) =>
    fromLocalTime(text, timezone),
  );
  const priority = editor(
    "priority",
    "Priority",
    { type: "number", min: 0.1, step: "any" },
    Number,
  );
  const progress = h("progress", { "aria-label": `Energy on ${charger}` });
  const energy = h("span");
  const power = h("span");
  const why = h("span");
  const targetSource = h("small");
  const leavesSource = h("small");
  const node = row(HEADERS, [
    [chargerLink(charger), connector > 1 && ` · ${connector}`],
    sessionLink(id, driver ?? `Session ${id}`),
    [progress, energy],
    [target, targetSource],
    [leaves, leavesSource],
    power,
    priority,
    why,
  ]);

  function update(session) {
    progress.value = session.energy_kwh / (session.target_kwh || 1);
    energy.textContent = `${fixed(session.energy_kwh)} kWh${session.soc == null ? "" : `, ${fixed(100 * session.soc, 0)}%`}`;
    power.textContent = `${fixed(session.power_kw)} / ${fixed(session.limit_kw)} kW`;
    power.title = `Its limit is ${session.limit_a} A${session.phases ? ` on ${count(session.phases, "phase")}` : ""}`;
    setValue(target, session.target_kwh == null ? "" : Number(fixed(session.target_kwh)));
    setValue(leaves, session.departure?.slice(0, 16));
    setValue(priority, session.priority);
    targetSource.textContent = session.target_source;
    leavesSource.textContent = session.departure_source;
    show(
      why,
      [isShort(session) && fixed(session.shortfall_kwh), session.reason],
      ([short, reason]) => [short && pill(`▲ ${short} kWh short`, "warn"), reason],
    );
  }
  return { node, update };
}
