// One session: power, limit and energy over time, its pauses, its promises and its signed records.
import { api } from "../lib/api.js";
import { box, legend, stepLine, timeAxis, timeScale, valueScale } from "../lib/chart.js";
import { duration, fixed, joined, localTime, money, power, stamp } from "../lib/format.js";
import { sized } from "../lib/live.js";
import { card, chargerLink, code, list, note, pill, tiles } from "../lib/parts.js";
import { h, remember } from "../lib/view.js";

const STORY_SECONDS = 10;
const POWER = 130;
const ENERGY = 80;
const GAP = 34;

export const session = {
  under: "history",

  async load(page) {
    const found = await api(`${page.base}/sessions/${Number.parseInt(page.argument, 10) || 0}`);
    return { found, story: await loadStory(page, found) };
  },

  draw({ base, site }, { found, story }) {
    const at = (time) => stamp(localTime(time * 1000, site.timezone));
    return [
      heading(found, site.now),
      figures(found, story),
      card("Power and energy", storyChart("story", story, site.timezone, true)),
      h("div", { class: "split even" }, pausesCard(story, at), promisesCard(story, at)),
      found.signed_values.length > 0 && signedCard(base, found),
    ];
  },
};

export function loadStory({ base, site, state }, { id, limit_kw, power_kw, reason, stopped }) {
  const time = stopped ?? Math.floor(Date.parse(site.now) / 1000 / STORY_SECONDS);
  return remember(state, `story ${id}`, [limit_kw, power_kw, reason, time], () =>
    api(`${base}/sessions/${id}/story`),
  );
}

export const storyChart = (name, story, timezone, withEnergy) =>
  sized(name, (width) => drawStory(story, width, timezone, withEnergy));

function heading(found, now) {
  const standing = found.stopped
    ? pill(joined(["Ended", found.stop_reason], ": "))
    : pill("● Running", "good");
  const reading = (wh) => (wh == null ? "not known" : `${fixed(wh / 1000, 3)} kWh`);
  return card(
    [`Session ${found.id}`, standing],
    h(
      "p",
      {},
      chargerLink(found.charger),
      ` · connector ${found.connector} · `,
      found.driver && `${found.driver} · `,
      code(found.id_tag),
    ),
    found.reason && note(`${power(found, now)}. ${found.reason}`),
    note(
      `Meter at the start: ${reading(found.meter_start_wh)}.`,
      found.stopped && ` At the stop: ${reading(found.meter_stop_wh)}.`,
      found.transaction_id != null && ` The charger calls it ${found.transaction_id}.`,
    ),
  );
}

function energyNote(found) {
  if (found.adopted) return "Estimated: it began before Taper saw it";
  if (found.estimated) return "Estimated: the charger did not report it";
  return found.target_kwh ? `of ${fixed(found.target_kwh)} kWh` : "";
}

const figures = (found, story) =>
  tiles([
    ["Energy", `${fixed(found.energy_kwh, 2)} kWh`, energyNote(found)],
    ["Cost", money(found.cost, found.currency), found.cost == null ? "No price is known" : ""],
    ["Came", found.started.slice(11, 16), found.started.slice(0, 10)],
    found.stopped
      ? ["Left", found.stopped.slice(11, 16), `after ${duration(story.end - story.start)}`]
      : [
          "Expected to leave",
          found.departure ? stamp(found.departure) : "Not known",
          found.departure_source,
        ],
  ]);

function pausesCard(story, at) {
  const offline = story.offline.map((spell) => ({
    ...spell,
    reason: "No connection to the charger. What it did is known only from its later readings.",
  }));
  const unwatched = story.unwatched.map((spell) => ({
    ...spell,
    reason: "The server was not running for some or all of this time.",
  }));
  const spells = [...story.pauses, ...offline, ...unwatched].sort((a, b) => a.start - b.start);
  return card(
    "Pauses and offline spells",
    list(["From", "For", "Why"], spells, "There have been none.", (spell) => [
      at(spell.start),
      spell.end ? duration(spell.end - spell.start) : "still",
      spell.reason,
    ]),
  );
}

function promisesCard({ promises, first_promise_kept: kept }, at) {
  return card(
    "Promised times",
    list(["Given", "Ready by", "With"], promises, "No time has been promised.", (each) => [
      at(each.given),
      at(each.ready_at),
      `${each.target_kwh} kWh`,
    ]),
    kept != null &&
      h(
        "p",
        {},
        kept ? pill("✓ The first was kept", "good") : pill("✕ The first was not kept", "bad"),
      ),
  );
}

const signedCard = (base, found) =>
  card(
    [
      "Signed meter records",
      h("a", { href: `${base}/sessions/${found.id}/signed-values.xml` }, "Download"),
    ],
    note("They are kept as the charger sent them. Taper does not check their signatures."),
    list(["Context", "Record"], found.signed_values, "", (each) => [
      each.context ?? "–",
      code(each.value),
    ]),
  );

// A reading holds until the next, or until the charger went offline.
function drawnSteps({ start, points, offline }, end) {
  return points.map(([time, kw, kwh], n) => {
    if (kw == null) {
      const [before, , had] = points[n - 1] ?? [start, 0, 0];
      return {
        start: before,
        end: time,
        kw: time > before ? (3600 * (kwh - had)) / (time - before) : 0,
      };
    }
    const lost = offline.find((spell) => spell.start >= time)?.start ?? Infinity;
    return { start: time, end: Math.min(points[n + 1]?.[0] ?? end, lost), kw };
  });
}

function drawStory(story, width, timezone, withEnergy) {
  const { start, points, limits, pauses } = story;
  const offline = [...story.offline, ...story.unwatched].sort((a, b) => a.start - b.start);
  const end = Math.max(story.end, start + 60);
  const x = timeScale(start, end, width);
  const held = limits.map(([time, limit], n) => ({
    start: time,
    end: limits[n + 1]?.[0] ?? end,
    kw: limit,
  }));
  const drawn = drawnSteps({ start, points, offline }, end);
  const shade = (name, spells) =>
    h("path", {
      class: name,
      d: spells.map((each) => box(x(each.start), x(each.end ?? end), 22, 22 + POWER)).join(""),
    });
  const kw = valueScale(
    0,
    Math.max(1, ...[...held, ...drawn].map((step) => step.kw)) * 1.1,
    22,
    POWER,
    width,
    "kW",
  );
  const energy = valueScale(
    0,
    Math.max(0.1, ...points.map((point) => point[2])) * 1.1,
    22 + POWER + GAP,
    ENERGY,
    width,
    "kWh",
  );
  const bottom = 22 + POWER + (withEnergy ? GAP + ENERGY : 0);
  const chart = h(
    "svg",
    {
      width,
      height: bottom + 24,
      role: "img",
      "aria-label": "The car's power against its limit, over time",
    },
    shade("stay", pauses),
    shade("offline", offline),
    kw.grid,
    h("path", {
      class: "charged",
      d: drawn.map((step) => box(x(step.start), x(step.end), kw.y(0), kw.y(step.kw))).join(""),
    }),
    h("path", { class: "limit", d: stepLine(held, x, (step) => kw.y(step.kw)) }),
    withEnergy && [
      energy.grid,
      h("path", {
        class: "energy",
        d: [[start, 0, 0], ...points]
          .map(([time, , kwh], n) => `${n ? "L" : "M"}${x(time)} ${energy.y(kwh)}`)
          .join(""),
      }),
    ],
    timeAxis(start, end, x, bottom + 18, timezone),
  );
  return [
    chart,
    legend(
      ["", "drawn"],
      ["limit", "limit"],
      pauses.length && ["stay", "paused"],
      offline.length && ["offline", "offline"],
    ),
  ];
}
