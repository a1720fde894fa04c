// A month: what Taper did, and each driver's statement.
import { api, slowly } from "../lib/api.js";
import { button, field, filters, select } from "../lib/controls.js";
import { count, fixed, joined, money, monthsUntil } from "../lib/format.js";
import { about, actions, card, list, note, tiles } from "../lib/parts.js";
import { every, h, remember } from "../lib/view.js";

const FRESH_SECONDS = 15;
const MONTHS = 60;
const share = (part, whole) => (whole ? `${Math.floor((100 * part) / whole)}%` : "Not known");

export const month = {
  load({ base, site, state }) {
    const chosen = state.filters?.month ?? site.now.slice(0, 7);
    const read = (what) => slowly(`${base}/${what}?month=${chosen}`);
    const inputs = [chosen, site.cars, every(FRESH_SECONDS)];
    return remember(state, "figures", inputs, () =>
      Promise.all([read("statement"), read("report")]),
    );
  },

  draw: (page, [statement, report]) => [
    h(
      "div",
      { class: "head" },
      h("h1", {}, "What Taper did for you"),
      filters(page.state, field("Month", select("month", monthsUntil(page.site.now, MONTHS)))),
    ),
    drawReport(report),
    card(
      [
        "Statement",
        h(
          "a",
          { href: `${page.base}/statement.csv?month=${statement.month}&total=true` },
          "Export as CSV",
        ),
      ],
      drawStatement(statement),
      note("A session belongs to the month in which it ended, on the site's clock."),
      about.operates && statement.nameable > 0 && naming(page, statement),
    ),
  ],
};

function naming({ base, state }, statement) {
  async function name() {
    await api(`${base}/statement/drivers?month=${statement.month}`, "POST");
    state.figures = null;
    return "The statement has been changed";
  }
  return actions(
    note(`The tags of ${count(statement.nameable, "session")} have been given a driver since.`),
    button("Use those names", name, {
      question: "This changes that month's statement for good. Go on?",
    }),
  );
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
    joined(
      [
        each.estimated && `${each.estimated} estimated`,
        each.unpriced && each.cost != null && `${each.unpriced} with no price`,
      ],
      ", ",
    );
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
