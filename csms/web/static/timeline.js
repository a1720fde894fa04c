// The measured past and the planned future, stacked by car on top of the building's load.
import { h, svg } from "./dom.js";
import { colour, fixed, localTime } from "./format.js";

const LEFT = 40, TOP = 22, PLOT = 210, PRICE = 44;

export function drawTimeline({ now, measured, planned }, site, width) {
  const steps = [...measured, ...planned];
  const end = planned.at(-1).end, start = now - (end - now);
  const priced = steps.filter((step) => step.price != null);
  const total = (step) => Object.values(step.cars).reduce((sum, kw) => sum + kw, step.building_kw);
  const highest = Math.max(1, ...steps.map((step) => Math.max(step.limit_kw, total(step)))) * 1.08;
  const lowest = Math.min(0, ...steps.map((step) => step.building_kw));
  const x = (time) => LEFT + ((width - LEFT - 4) * (Math.max(time, start) - start)) / (end - start);
  const y = (kw) => TOP + (PLOT * (highest - kw)) / (highest - lowest);
  const bottom = TOP + PLOT + (priced.length ? PRICE : 0);
  const box = (step, from, to) => `M${x(step.start)} ${y(from)}H${x(step.end)}V${y(to)}H${x(step.start)}Z`;
  const line = (some, height) => some.map((step, n) =>
    `${n && step.start <= some[n - 1].end ? "L" : "M"}${x(step.start)} ${height(step)}H${x(step.end)}`).join("");
  const text = (atX, atY, words, anchor = "middle") => svg("text", { x: atX, y: atY, "text-anchor": anchor }, words);
  const chargers = new Map(site.sessions.map((session) => [String(session.id), session.charger]));

  function layers(some, name) {
    const paths = new Map();
    for (const step of some) {
      let level = step.building_kw;
      for (const [id, kw] of Object.entries(step.cars)) {
        paths.set(id, (paths.get(id) ?? "") + box(step, level, (level += kw)));
      }
    }
    return svg("g", { class: name }, [...paths].map(([id, d]) =>
      svg("path", { d, fill: colour(id) }, svg("title", {}, `${chargers.get(id) ?? "Ended"}, session ${id}`))));
  }

  const grid = [];
  const size = 10 ** Math.floor(Math.log10((highest - lowest) / 3));
  const tick = size * [5, 2, 1].find((times) => size * times <= (highest - lowest) / 3);
  for (let kw = Math.ceil(lowest / tick) * tick; kw < highest; kw += tick) {
    grid.push(svg("path", { class: "grid", d: `M${LEFT} ${y(kw)}H${width}` }), text(LEFT - 6, y(kw) + 4, fixed(kw, tick < 1 ? 1 : 0), "end"));
  }
  for (let time = Math.ceil(start / 900) * 900; time < end - 1800; time += 900) {
    const label = localTime(time * 1000, site.timezone).slice(11);
    if (label.endsWith(":00") && label.slice(0, 2) % (width < 600 ? 4 : 2) === 0) grid.push(text(x(time), bottom + 18, label));
  }

  const prices = priced.map((step) => step.price), cheapest = Math.min(...prices), dearest = Math.max(...prices);
  const priceY = (step) => bottom - 4 - (PRICE - 20) * (dearest > cheapest ? (step.price - cheapest) / (dearest - cheapest) : 0.5);
  const chart = svg("svg", { width, height: bottom + 24, role: "img", "aria-label": `Power over time: now ${fixed(site.power_kw)} of ${fixed(site.limit_kw)} kW` },
    grid,
    svg("path", { class: "building", d: steps.map((step) => box(step, 0, step.building_kw)).join("") }),
    layers(measured, "measured"),
    layers(planned, "planned"),
    svg("path", { class: "limit", d: line(steps, (step) => y(step.limit_kw)) }),
    priced.length > 0 && [svg("path", { class: "price", d: line(priced, priceY) }), text(LEFT - 6, bottom - 12, "price", "end")],
    svg("path", { class: "now", d: `M${x(now)} 4V${bottom}` }),
    text(LEFT - 6, 12, "kW", "end"), text(x(now) - 8, 12, "measured", "end"), text(x(now) + 8, 12, "expected of these cars", "start"));
  return [chart, h("p", { class: "legend" },
    h("span", {}, h("i", { class: "cars" }), "a band for each car"),
    h("span", {}, h("i", { class: "limit" }), "limit"),
    steps.some((step) => step.building_kw) && h("span", {}, h("i", { class: "building" }), "building"),
    priced.length > 0 && h("span", {}, h("i", { class: "price" }), `price, ${fixed(cheapest, 2)} to ${fixed(dearest, 2)} ${site.currency}`))];
}
