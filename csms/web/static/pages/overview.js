import { api } from "../lib/api.js";
import { clock, count, fixed, isShort, isUnforeseen, place } from "../lib/format.js";
import { sized } from "../lib/live.js";
import { about, card, note, tiles, warning } from "../lib/parts.js";
import { h, remember } from "../lib/view.js";
import { carsTable } from "./cars.js";
import { howToConnect } from "./chargers.js";
import { limitForm } from "./limit.js";
import { drawTimeline } from "./timeline.js";

const TIMELINE_SECONDS = 20;

export const overview = {
  // The rest of the page needs no database, and is wanted most when that is away.
  async load({ base, site, state }) {
    const siteTime = Math.floor(Date.parse(site.now) / 1000 / TIMELINE_SECONDS);
    const inputs = [site.planner?.seconds, site.cars, site.limit_kw, siteTime];
    const fetching = remember(state, "timeline", inputs, () => api(`${base}/timeline?hours=12`));
    return { timeline: await fetching.catch(() => null), inputs };
  },

  draw(page, { timeline, inputs }) {
    const { site, state } = page;
    const banners = warnings(site).map((text) => warning(text));
    if (!site.chargers) return [banners, howToConnect(site.name)];
    const plan = site.planner;
    const planned = plan && `Planned in ${fixed(plan.seconds * 1000, 0)} ms. ${solvedBy(plan)}`;
    const chart = (width) =>
      remember(state, "chart", [inputs, width], () => drawTimeline(timeline, site, width));
    return [
      banners,
      tiles(summary(site)),
      h(
        "div",
        { class: "split" },
        card(
          ["The day", h("span", { class: "muted" }, planned)],
          timeline ? sized("day", chart, { class: "chart" }) : note("It cannot be read just now."),
        ),
        card(
          "Circuits",
          h("div", { class: "circuits" }, drawCircuits(site)),
          about.operates && limitForm(page),
        ),
      ),
      card("Cars", carsTable(page)),
    ];
  },
};

function solvedBy({ solver, solver_status: status, solver_gain_percent: gain }) {
  if (solver !== "scip") return "The greedy rule decided this slot";
  return `SCIP decided this slot${status === "optimal" ? "" : ", unproven"}${gain ? `, ${fixed(gain)}% better than greedy` : ""}`;
}

const isOver = (row) => row.allowed_a > row.available_a || row.building_a > row.limit_a + 0.5;

function verdict(site) {
  if (site.circuits.some((row) => row.building_a > row.limit_a + 0.5)) {
    return [
      "Site",
      "✕ Over its limit",
      "The building alone draws more than a circuit allows",
      "bad",
    ];
  }
  if (site.safe && site.unseen) {
    const remark = `Within its limits, but for ${count(site.unseen, "charger")} never seen`;
    return ["Site", "? Not known", remark, "warn"];
  }
  if (site.safe) return ["Site", "✓ Safe", "Every circuit is within its limit", "good"];
  if (site.circuits.some((row) => row.measured_a > row.available_a + 0.5)) {
    return ["Site", "✕ Over its limit", "Cars draw more than a circuit allows", "bad"];
  }
  return ["Site", "▲ At risk", site.doubt, "warn"];
}

function charging(site) {
  const cars = `to ${site.charging} of ${count(site.sessions.length, "car")}`;
  if (!site.cars_unread)
    return ["Charging", `${fixed(site.power_kw)} kW`, `of ${fixed(site.limit_kw)} kW, ${cars}`];
  const figure = site.power_kw ? `At least ${fixed(site.power_kw)} kW` : "Not known";
  return [
    "Charging",
    figure,
    `No fresh reading from ${site.cars_unread} of ${count(site.sessions.length, "car")}`,
    "warn",
  ];
}

function leavingShort(site) {
  const title = "Likely to leave short";
  const short = site.sessions.filter(isShort).map(place);
  const unforeseen = site.sessions.filter(isUnforeseen).length;
  const doubt = unforeseen ? `Not known for ${count(unforeseen, "car")}` : "";
  if (short.length) {
    const names = `${short.slice(0, 3).join(", ")}${short.length > 3 ? ", …" : ""}`;
    const remark = `${fixed(site.shortfall_kwh)} kWh: ${names}${doubt && `. ${doubt}`}`;
    return [title, `▲ ${count(short.length, "car")}`, remark, "warn"];
  }
  if (unforeseen)
    return [title, unforeseen < site.sessions.length ? "None known" : "Not known", doubt];
  return [title, "Nobody", site.sessions.length ? "of the cars that are here" : "No cars are here"];
}

function summary(site) {
  return [
    verdict(site),
    charging(site),
    leavingShort(site),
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
      site.policy === "planned" &&
      "There is no plan just now. Cars charge on equal shares.",
    site.policy !== "planned" &&
      (site.policy_problem
        ? `${site.policy_problem} Cars charge on equal shares.`
        : `The policy ${site.policy} shares the current, so Taper makes no plan and gives no times.`),
    site.dimmed_kw != null &&
      `The grid operator has dimmed the chargers to ${site.dimmed_kw} kW since ${clock(site.dimmed_since, site.now)}.`,
    site.price_is_guessed && "The present price is not known, so plans and costs go by a guess.",
    site.price_doubt,
    site.grid_limit_a != null &&
      `The grid operator allows ${fixed(site.grid_limit_a)} A until ${clock(site.grid_limit_until, site.now)}.`,
  ].filter(Boolean);
}

function drawCircuits({ circuits: rows, imbalance, caution, meters, cars_unread: unread }) {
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
          { class: isOver(row) ? "bad" : "" },
          isOver(row) && "▲ ",
          `${fixed(row.measured_a + (row.building_a ?? 0), 0)} / ${fixed(row.limit_a, 0)} A`,
        ),
      ),
    ]),
    unread > 0 && note(`The figures leave out what is not known of ${count(unread, "car")}.`),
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
