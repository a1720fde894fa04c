import { api } from "../lib/api.js";
import {
  attempt,
  button,
  card,
  field,
  form,
  h,
  readOnly,
  setValue,
  show,
  tiles,
} from "../lib/dom.js";
import { clock, count, fixed, isShort } from "../lib/format.js";
import { carsTable } from "./cars.js";
import { howToConnect } from "./chargers.js";
import { drawTimeline } from "./timeline.js";

const TIMELINE_SECONDS = 20;

export function overview(base) {
  const alerts = h("div", { class: "stack" });
  const figures = h("div");
  const circuits = h("div", { class: "circuits" });
  const chart = h("div", { class: "chart" });
  const planner = h("span", { class: "muted" });
  const limit = h("input", {
    name: "amps",
    type: "number",
    min: 0,
    step: "any",
    required: true,
    placeholder: "none",
  });
  const cars = carsTable(base);
  const limitForm = form(
    ({ amps }) => api(`${base}/limit`, "PUT", { limit_a: Number(amps) }).then(() => "Limit set"),
    field("Your limit, A", limit),
    h("button", {}, "Set"),
    button("Lift", () => attempt(() => api(`${base}/limit`, "DELETE").then(() => "Limit lifted"))),
  );
  const body = h(
    "div",
    { class: "stack" },
    figures,
    h(
      "div",
      { class: "split" },
      card(["The day", planner], chart),
      card("Circuits", circuits, !readOnly && limitForm),
    ),
    card("Cars", cars.node),
  );
  let drawn = {};

  async function update(site) {
    body.hidden = !site.chargers;
    show(alerts, warnings(site), (texts) => [
      !site.chargers && howToConnect(site.name),
      ...texts.map((text) => h("p", { class: "banner warn" }, `▲ ${text}`)),
    ]);
    show(figures, summary(site), tiles);
    show(circuits, [site.circuits, site.imbalance, site.caution, site.meters], drawCircuits);
    if (!limitForm.contains(document.activeElement)) setValue(limit, site.operator_limit_a);
    const plan = site.planner;
    planner.textContent = plan
      ? `Planned in ${fixed(plan.seconds * 1000, 0)} ms. ${solvedBy(plan)}`
      : "";

    const now = Date.parse(site.now) / 1000;
    const state = JSON.stringify([plan?.seconds, site.cars, site.limit_kw, chart.clientWidth]);
    const stale = site.chargers && (state !== drawn.state || now - drawn.now > TIMELINE_SECONDS);
    const timeline = stale && api(`${base}/timeline?hours=12`);
    const width = chart.clientWidth; // before the table changes, which would force a layout
    cars.update(site);
    if (timeline) {
      chart.replaceChildren(...drawTimeline(await timeline, site, width));
      drawn = { state, now };
    }
  }
  return { node: h("div", { class: "stack" }, alerts, body), update };
}

function solvedBy({ solver, solver_status: status, solver_gain_percent: gain }) {
  if (solver !== "scip") return "The greedy rule decided this slot";
  return `SCIP decided this slot${status === "optimal" ? "" : ", unproven"}${gain ? `, ${fixed(gain)}% better than greedy` : ""}`;
}

function verdict(site) {
  if (site.safe && site.unseen) {
    const note = `Within its limits, but for ${count(site.unseen, "charger")} never seen`;
    return ["Site", "? Not known", note, "warn"];
  }
  if (site.safe) return ["Site", "✓ Safe", "Every circuit is within its limit", "good"];
  if (site.circuits.some((row) => row.measured_a > row.available_a + 0.5)) {
    return ["Site", "✕ Over its limit", "Cars draw more than a circuit allows", "bad"];
  }
  return ["Site", "▲ At risk", site.doubt, "warn"];
}

function summary(site) {
  const short = site.sessions.filter(isShort);
  const names = short
    .slice(0, 3)
    .map((session) => session.charger)
    .join(", ");
  return [
    verdict(site),
    [
      "Charging",
      `${fixed(site.power_kw)} kW`,
      `of ${fixed(site.limit_kw)} kW, to ${site.charging} of ${count(site.cars, "car")}`,
    ],
    short.length
      ? [
          "Likely to leave short",
          `▲ ${count(short.length, "car")}`,
          `${fixed(site.shortfall_kwh)} kWh: ${names}${short.length > 3 ? ", …" : ""}`,
          "warn",
        ]
      : [
          "Likely to leave short",
          site.cars && !site.planner ? "Unknown" : "Nobody",
          site.cars ? "of the cars that are here" : "No cars are here",
        ],
    [
      "Chargers",
      `${site.online} of ${site.chargers} online`,
      site.with_problems ? `▲ ${site.with_problems} to look at` : "No problems",
      site.with_problems ? "warn" : "",
    ],
  ];
}

function warnings(site) {
  return [
    !site.database_ok &&
      "The database cannot be written. Limits can only go down until it is back.",
    ...site.silent_meters.map(
      (name) =>
        `The meter${name ? ` on ${name}` : ""} is silent, so the chargers share the blind limit.`,
    ),
    ...site.meters
      .filter((meter) => meter.why)
      .map(
        ({ name, why }) =>
          `The meter${name ? ` on ${name}` : ""} is distrusted, so the chargers share the blind limit. ${why} The meter test on a charger's page shows what to set.`,
      ),
    site.backend?.failing > 0 &&
      `The back end is away for ${count(site.backend.failing, "charger")}. ${count(site.backend.backlog, "message")} kept for it; charging goes on.`,
    site.backend?.set_aside > 0 &&
      `The back end has refused ${count(site.backend.set_aside, "message")}. See Chargers.`,
    site.preparing &&
      "The planner is preparing, which takes about half a minute after an install. Until then, cars charge safely on equal shares.",
    site.cars > 0 &&
      !site.planner &&
      !site.preparing &&
      "There is no plan just now. Cars charge on equal shares.",
    site.grid_limit_a != null &&
      `The grid operator allows ${fixed(site.grid_limit_a)} A until ${clock(site.grid_limit_until, site.now)}.`,
  ].filter(Boolean);
}

function drawCircuits([rows, imbalance, caution, meters]) {
  const width = (amps, row) =>
    `width:${Math.min(Math.max((100 * amps) / (row.limit_a || 1), 0), 100)}%`;
  return [
    ...rows.flatMap((row) => [
      row.phase === "L1" && h("h3", {}, row.name ?? "Grid connection"),
      h(
        "div",
        { class: "phase" },
        h("span", {}, row.phase),
        h(
          "div",
          {
            class: "bar",
            title: `The chargers may allow ${row.allowed_a} A of ${row.available_a} A`,
          },
          h("i", { class: "building", style: width(row.building_a ?? 0, row) }),
          h("i", { style: width(row.measured_a, row) }),
          h("i", { class: "allowed", style: width(row.allowed_a - row.measured_a, row) }),
        ),
        h(
          "span",
          { class: row.allowed_a > row.available_a ? "bad" : "" },
          row.allowed_a > row.available_a && "▲ ",
          `${fixed(row.measured_a + (row.building_a ?? 0), 0)} / ${fixed(row.limit_a, 0)} A`,
        ),
      ),
    ]),
    imbalance &&
      h(
        "p",
        { class: "muted" },
        `Phases differ by at most ${fixed(imbalance.allowed_a, 0)} of ${fixed(imbalance.limit_a, 0)} A`,
      ),
    h(
      "p",
      { class: "legend" },
      rows.some((row) => row.building_a != null) &&
        h("span", {}, h("i", { class: "building" }), "building"),
      h("span", {}, h("i"), "drawn"),
      h("span", {}, h("i", { class: "allowed" }), "set aside"),
    ),
    ...meters
      .filter((meter) => meter.state === "reading" && !meter.proven)
      .map(({ name }) =>
        h("p", { class: "muted" }, `No car has tested the meter${name ? ` on ${name}` : ""} yet.`),
      ),
    ...caution.map(({ text }) => h("p", { class: "muted" }, text)),
  ];
}
