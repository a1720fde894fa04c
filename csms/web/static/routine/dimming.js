// The grid operator's dimming signal, and its record.
import { fixed, stamp } from "../lib/format.js";
import { card, list, note, pill } from "../lib/parts.js";
import { h } from "../lib/view.js";

const HEADERS = ["When", "Limit, kW", "Sun, kW", "Allowed, kW", "Drawn, kW", "Event"];
const SIGNALS = {
  heard: ["✓ Signal heard", "good"],
  lost: ["✕ Signal lost", "bad"],
  "not heard yet": ["No signal heard yet", "warn"],
};

export function dimmingCard(base, found) {
  if (!(found.source || found.items.length)) return null;
  const cells = (each) => [
    `${stamp(each.time)}${each.time.slice(16, 19)}`, // with its seconds
    fixed(each.limit_kw),
    fixed(each.sun_kw),
    fixed(each.allowed_kw),
    `${each.cars_unread ? "at least " : ""}${fixed(each.measured_kw)}`,
    each.via ? `${each.event}, by ${each.via}` : each.event,
  ];
  return card(
    ["Dimming", h("a", { href: `${base}/dimming.csv` }, "Export the record as CSV")],
    found.source
      ? h(
          "p",
          {},
          found.active ? pill(`▲ Dimmed since ${stamp(found.since)}`, "warn") : pill("Not dimmed"),
          pill(...SIGNALS[found.signal]),
          `It comes over ${found.source}, and holds the chargers to ${found.limit_kw} kW.`,
        )
      : note("The site file has no [dimming] any more."),
    list(HEADERS, found.items, "Nothing has been recorded.", cells),
  );
}
