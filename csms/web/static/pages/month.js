// A month: what Taper did, and each driver's statement.
import { api } from "../lib/api.js";
import { card, field, h, list, show, tiles } from "../lib/dom.js";
import { count, fixed, money } from "../lib/format.js";

const FRESH_MS = 15_000;
const share = (part, whole) => (whole ? `${Math.floor((100 * part) / whole)}%` : "Not known");

export function month(base) {
  const chosen = h("select", { onchange: () => dispatchEvent(new Event("changed")) });
  const figures = h("div");
  const statement = h("div");
  const csv = h("a", {}, "Export as CSV");
  let loaded = {};

  async function update(site) {
    if (!chosen.length) chosen.append(...monthsUntil(site.now));
    const query = `?month=${chosen.value}`;
    const state = `${query} ${site.cars}`;
    if (state === loaded.state && Date.now() < loaded.at + FRESH_MS) return;
    csv.href = `${base}/statement.csv${query}`;
    show(statement, await api(`${base}/statement${query}`), drawStatement);
    show(figures, await api(`${base}/report${query}`), drawReport);
    loaded = { state, at: Date.now() };
  }
  const note = "A session belongs to the month in which it ended, on the site's clock.";
  return {
    node: h(
      "div",
      { class: "stack" },
      h("div", { class: "head" }, h("h1", {}, "What Taper did for you"), field("Month", chosen)),
      figures,
      card(["Statement", csv], statement, h("p", { class: "muted" }, note)),
    ),
    update,
  };
}

function monthsUntil(now) {
  return Array.from({ length: 60 }, (_, ago) => {
    const first = new Date(Date.UTC(now.slice(0, 4), now.slice(5, 7) - 1 - ago));
    return h(
      "option",
      { value: first.toISOString().slice(0, 7) },
      first.toLocaleDateString("en", { month: "long", year: "numeric", timeZone: "UTC" }),
    );
  });
}

function drawReport(report) {
  const { cost, cost_at_once: atOnce, currency } = report;
  const saved = atOnce - cost;
  return tiles([
    ["Energy", `${fixed(report.energy_kwh, 0)} kWh`, `in ${count(report.sessions, "session")}`],
    [
      "Peak",
      report.peak_kw == null ? "Not known" : `${fixed(report.peak_kw)} kW`,
      "the cars' highest five minutes",
    ],
    cost == null
      ? ["Against charging at once", "Not known", "No session could be compared"]
      : [
          "Against charging at once",
          saved ? `${money(Math.abs(saved), currency)} ${saved < 0 ? "more" : "less"}` : "The same",
          `${count(report.compared_sessions, "session")} cost ${money(cost, currency)}, against an estimated ${money(atOnce, currency)}`,
        ],
    [
      "Left full",
      share(report.left_full, report.visits),
      `${report.left_full} of ${count(report.visits, "car")}: full, or with what was asked for`,
    ],
    [
      "Promises kept",
      share(report.promises_kept, report.promises),
      `${report.promises_kept} of ${report.promises} first “Ready by” times, within 15 min`,
    ],
  ]);
}

function drawStatement({ items, total, currency }) {
  const remarks = (each) =>
    [
      each.estimated && `${each.estimated} estimated`,
      each.unpriced && each.cost != null && `${each.unpriced} with no price`,
    ]
      .filter(Boolean)
      .join(", ");
  const rows = items.length ? [...items, { ...total, tags: [] }] : [];
  return list(
    ["Driver", "Sessions", "kWh", "Cost", "Remarks"],
    rows,
    "No session ended in that month.",
    (each) => [
      each.driver ?? h("b", {}, "Total"),
      each.sessions,
      fixed(each.energy_kwh, 3),
      money(each.cost, currency),
      remarks(each),
    ],
  );
}
