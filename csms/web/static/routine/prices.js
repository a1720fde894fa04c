// What a kWh will cost.
import { api } from "../lib/api.js";
import { stepLine, timeAxis, timeScale, valueScale } from "../lib/chart.js";
import { clock, fixed } from "../lib/format.js";
import { sized } from "../lib/live.js";
import { card, list, note, tiles, warning } from "../lib/parts.js";
import { h } from "../lib/view.js";

const TOP = 22;
const HEIGHT = 200;
const MOST_SHOWN = 300; // three days of quarter hours
const SOURCES = { awattar: "aWATTar", entsoe: "ENTSO-E", octopus: "Octopus", json: "its address" };

export const prices = {
  load: ({ base }) => api(`${base}/prices?limit=${MOST_SHOWN}`),

  draw({ site }, found) {
    const { items, currency } = found;
    const banners = [found.problem, found.doubt].filter(Boolean).map((text) => warning(text));
    if (!items.length) return [banners, card("Prices", note(whyNone(found)))];
    const at = (time) => clock(time, site.now);
    const cost = (item) => `${fixed(item.price, 4)} ${currency}`.trim();
    const ranked = items.toSorted((a, b) => a.price - b.price);
    const tile = (title, item) => [title, cost(item), `${at(item.start)} to ${at(item.end)}`];
    const hasBegun = Date.parse(items[0].start) <= Date.parse(site.now);
    return [
      banners,
      tiles([
        tile(hasBegun ? "A kWh now" : "The first that is known", items[0]),
        tile("Cheapest", ranked[0]),
        tile("Dearest", ranked.at(-1)),
        origin(found, at),
      ]),
      card(
        "What a kWh will cost, with everything added",
        sized("prices", (width) => chart(items, site, currency, width)),
        h(
          "div",
          { class: "scrolls" },
          list(
            ["From", "To", "Price"],
            items,
            "",
            (item) => [at(item.start), at(item.end), cost(item)],
            (item) => item.start,
          ),
        ),
      ),
    ];
  },
};

function whyNone({ source, problem }) {
  if (source) return problem ? "None is known from now on." : "They are being fetched.";
  return "None is known from now on. Add [prices] or [tariff] to the site file, and reload it.";
}

function origin({ source, known_until: until, fetched_at: fetched }, at) {
  if (!until) return ["Source", source ? SOURCES[source] : "The tariff"];
  const remark = source && fetched && `Fetched from ${SOURCES[source]} at ${at(fetched)}`;
  return ["Known until", at(until), remark];
}

function chart(items, site, currency, width) {
  const seconds = (time) => Date.parse(time) / 1000;
  const steps = items.map((item) => ({
    ...item,
    start: seconds(item.start),
    end: seconds(item.end),
  }));
  const values = items.map((item) => item.price);
  const lowest = Math.min(0, ...values);
  const highest = 1.1 * Math.max(...values, 0.01);
  const start = steps[0].start;
  const end = steps.at(-1).end;
  const x = timeScale(start, end, width);
  const { y, grid } = valueScale(lowest, highest, TOP, HEIGHT, width, currency);
  return h(
    "svg",
    { width, height: TOP + HEIGHT + 22, role: "img", "aria-label": "The price of a kWh over time" },
    grid,
    h("path", { class: "price", d: stepLine(steps, x, (step) => y(step.price)) }),
    timeAxis(start, end, x, TOP + HEIGHT + 16, site.timezone),
  );
}
