// The day at a glance: the site's load, limit and price, and under that a lane for each car.
import {
  box,
  LEFT,
  legend,
  stepLine,
  text,
  timeAxis,
  timeScale,
  valueScale,
} from "../lib/chart.js";
import { count, fixed, isShort, localTime, place } from "../lib/format.js";
import { h } from "../lib/view.js";

// The pixels from one car's lane to the next, for up to so many cars.
const LANES = [
  { cars: 10, pitch: 22 },
  { cars: 24, pitch: 15 },
  { cars: 45, pitch: 11 },
  { cars: 100, pitch: 5 },
  { cars: Infinity, pitch: 3 },
];
const TOP = 22;
const PLOT = 130;
const PRICE = 40;
const AXIS = 26;
const CHARGING_KW = 0.3;
const PLANNED_KW = 1;
const seconds = (iso) => Date.parse(iso) / 1000;

export function drawTimeline({ now, measured, planned, left }, site, width) {
  const here = new Set(site.sessions.map((car) => car.id));
  const cars = [
    ...left.filter((car) => !here.has(car.id)).map((car) => ({ ...car, end: car.stopped })),
    ...site.sessions.map((car) => ({
      ...car,
      charger: place(car),
      stopped: null,
      started: seconds(car.started),
      end: car.departure ? seconds(car.departure) : now,
    })),
  ].sort((a, b) => a.started - b.started || a.id - b.id);
  const furthest = planned.at(-1).end;
  const end = Math.min(furthest, Math.max(now + 7200, ...cars.map((car) => car.end + 1800)));
  const start = Math.max(
    2 * now - furthest,
    Math.min(now - 3600, ...cars.map((car) => car.started - 900)),
  );
  const x = timeScale(start, end, width);
  const within = (steps) => steps.filter((step) => step.end > start && step.start < end);
  const past = within(measured);
  const future = within(planned).map((step) => ({ ...step, start: Math.max(step.start, now) }));

  const load = drawLoad(past, future, x, width);
  const lanes = drawLanes(cars, past, future, x, load.bottom + AXIS, now, site.timezone);
  const label = `Power and cars over time: now ${fixed(site.power_kw)} of ${fixed(site.limit_kw)} kW, with ${count(site.cars, "car")}`;
  return [
    h(
      "svg",
      { width, height: lanes.bottom + 4, role: "img", "aria-label": label },
      load.nodes,
      timeAxis(start, end, x, load.bottom + 16, site.timezone),
      lanes.nodes,
      h("path", {
        class: "now",
        d: `M${x(now)} 16V${load.bottom}M${x(now)} ${load.bottom + AXIS - 3}V${lanes.bottom}`,
      }),
      text(x(now), 11, "now"),
    ),
    legend(
      ["", "charged"],
      ["planned", "planned"],
      cars.length && ["stay", "plugged in"],
      cars.length && ["leaves", "expected to leave"],
      cars.some(isShort) && ["short", "likely to leave short"],
      ["limit", "limit"],
      past.some((step) => step.building_kw) && ["building", "building"],
      load.prices && [
        "price",
        `price, ${load.prices.map((price) => fixed(price, 2)).join(" to ")} ${site.currency}`,
      ],
    ),
  ];
}

function drawLoad(past, future, x, width) {
  const steps = [...past, ...future];
  const priced = steps.filter((step) => step.price != null);
  const total = (step) => Object.values(step.cars).reduce((sum, kw) => sum + kw, step.building_kw);
  const highest = Math.max(1, ...steps.map((step) => Math.max(step.limit_kw, total(step)))) * 1.08;
  const { y, grid } = valueScale(
    Math.min(0, ...steps.map((step) => step.building_kw)),
    highest,
    TOP,
    PLOT,
    width,
    "kW",
  );
  const area = (some, name, from, to) =>
    h("path", {
      class: name,
      d: some.map((step) => box(x(step.start), x(step.end), y(from(step)), y(to(step)))).join(""),
    });
  const building = (step) => step.building_kw;
  const bottom = TOP + PLOT + (priced.length ? PRICE : 0);
  const cheapest = Math.min(...priced.map((step) => step.price));
  const dearest = Math.max(...priced.map((step) => step.price));
  const priceY = (step) =>
    bottom -
    4 -
    (PRICE - 20) * (dearest > cheapest ? (step.price - cheapest) / (dearest - cheapest) : 0.5);
  const nodes = [
    grid,
    area(steps, "building", () => 0, building),
    area(past, "charged", building, total),
    area(future, "planned", building, total),
    h("path", { class: "limit", d: stepLine(steps, x, (step) => y(step.limit_kw)) }),
    priced.length > 0 && [
      h("path", { class: "price", d: stepLine(priced, x, priceY) }),
      text(LEFT - 6, bottom - 10, "price", "end"),
    ],
  ];
  return { nodes, bottom, prices: priced.length ? [cheapest, dearest] : null };
}

// Many cars get thin lanes with no names, which a pointer reveals.
function drawLanes(cars, past, future, x, top, now, timezone) {
  const { pitch } = LANES.find((each) => cars.length <= each.cars);
  const thickness = pitch - (pitch > 5 ? 4 : 1);
  const paths = { stay: "", charged: "", planned: "", leaves: "", short: "" };
  const clock = (time) => localTime(time * 1000, timezone).slice(11);
  const links = cars.map((car, lane) => {
    const y = top + lane * pitch;
    const bar = (from, to) => box(x(from), x(Math.max(to, from)), y, y + thickness);
    const until = car.stopped ?? Math.max(car.end, now);
    paths.stay += bar(car.started, until);
    for (const [name, steps, least] of [
      ["charged", past, CHARGING_KW],
      ["planned", future, PLANNED_KW],
    ]) {
      for (const [from, to] of runs(steps, (step) => step.cars[car.id] >= least))
        paths[name] += bar(Math.max(from, car.started), Math.min(to, until));
    }
    if (!car.stopped)
      paths[isShort(car) ? "short" : "leaves"] += box(
        x(until) - (isShort(car) ? 7 : 3),
        x(until),
        y - 1,
        y + thickness + 1,
      );
    const about = `${car.charger}${car.driver ? `, ${car.driver}` : ""}: came ${clock(car.started)}, ${car.stopped ? "left" : "expected to leave"} ${clock(until)}`;
    return h(
      "a",
      { key: car.id, href: `#session/${car.id}`, tabindex: -1, class: "lane" },
      h("title", {}, about),
      h("rect", { x: 0, y: y - 1, width: "100%", height: pitch }),
      pitch > 5 &&
        text(
          LEFT - 6,
          y + thickness / 2 + 4,
          car.charger.length > 8 ? `…${car.charger.slice(-7)}` : car.charger,
          "end",
        ),
    );
  });
  return {
    nodes: [Object.entries(paths).map(([name, d]) => h("path", { class: name, d })), links],
    bottom: top + cars.length * pitch,
  };
}

function runs(steps, holds) {
  const found = [];
  for (const step of steps.filter(holds)) {
    if (found.length && step.start <= found.at(-1)[1]) found.at(-1)[1] = step.end;
    else found.push([step.start, step.end]);
  }
  return found;
}
