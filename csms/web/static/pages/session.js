// One session: power, limit and energy over time, its pauses, its promises and its signed records.
import { api } from "../lib/api.js";
import { box, legend, stepLine, timeAxis, timeScale, valueScale } from "../lib/chart.js";
import { card, h, list, pill, show, svg, tiles } from "../lib/dom.js";
import { duration, fixed, localTime, money, stamp } from "../lib/format.js";
import { chargerLink } from "./chargers.js";

const STORY_SECONDS = 10;
const POWER = 130;
const ENERGY = 80;
const GAP = 34;

// A chart that keeps itself up to date, and hands on the story that it has drawn.
export function storyChart(base, id, withEnergy) {
  const node = h("div");
  let story;
  let drawn = {};
  async function update(site, session) {
    const now = Date.parse(site.now) / 1000;
    const state = JSON.stringify([
      session.limit_kw,
      session.power_kw,
      session.stopped,
      node.clientWidth,
    ]);
    if (state !== drawn.state || (!session.stopped && now - drawn.now > STORY_SECONDS)) {
      story = await api(`${base}/sessions/${id}/story`);
      node.replaceChildren(...draw(story, node.clientWidth, site.timezone, withEnergy));
      drawn = { state, now };
    }
    return story;
  }
  return { node, update };
}

function energyNote(session) {
  if (session.adopted) return "Estimated: it began before Taper saw it";
  if (session.estimated) return "Estimated: the charger did not report it";
  return session.target_kwh ? `of ${fixed(session.target_kwh)} kWh` : "";
}

function draw(story, width, timezone, withEnergy) {
  const { start, points, limits, pauses } = story;
  const end = Math.max(story.end, start + 60);
  const x = timeScale(start, end, width);
  const held = limits.map(([time, kw], n) => ({ start: time, end: limits[n + 1]?.[0] ?? end, kw }));
  // With no power among the readings, it is worked out from the energy.
  const drawn = points.map(([time, kw, kwh], n) => {
    const [before, , had] = points[n - 1] ?? [start, 0, 0];
    return kw == null
      ? { start: before, end: time, kw: time > before ? (3600 * (kwh - had)) / (time - before) : 0 }
      : { start: time, end: points[n + 1]?.[0] ?? end, kw };
  });
  const power = valueScale(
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
  const chart = svg(
    "svg",
    {
      width,
      height: bottom + 24,
      role: "img",
      "aria-label": "The car's power against its limit, over time",
    },
    svg("path", {
      class: "stay",
      d: pauses.map((pause) => box(x(pause.start), x(pause.end ?? end), 22, 22 + POWER)).join(""),
    }),
    power.grid,
    svg("path", {
      class: "charged",
      d: drawn
        .map((step) => box(x(step.start), x(step.end), power.y(0), power.y(step.kw)))
        .join(""),
    }),
    svg("path", { class: "limit", d: stepLine(held, x, (step) => power.y(step.kw)) }),
    withEnergy && [
      energy.grid,
      svg("path", {
        class: "energy",
        d: [[start, 0, 0], ...points]
          .map(([time, , kwh], n) => `${n ? "L" : "M"}${x(time)} ${energy.y(kwh)}`)
          .join(""),
      }),
    ],
    timeAxis(start, end, x, bottom + 18, timezone),
  );
  return [chart, legend(["", "drawn"], ["limit", "limit"], pauses.length && ["stay", "paused"])];
}

export function sessionPage(base, id) {
  const head = h("div");
  const figures = h("div");
  const pauses = h("div");
  const promises = h("div");
  const signed = h("div");
  const chart = storyChart(base, Number(id), true);

  async function update(site) {
    const session = await api(`${base}/sessions/${Number(id)}`);
    const story = await chart.update(site, session);
    const at = (time) => stamp(localTime(time * 1000, site.timezone));
    show(head, [session.reason, session.stopped, session.driver], () =>
      card(
        [
          `Session ${session.id}`,
          session.stopped
            ? pill(`Ended${session.stop_reason ? `: ${session.stop_reason}` : ""}`)
            : pill("● Running", "good"),
        ],
        h(
          "p",
          {},
          chargerLink(session.charger),
          ` · connector ${session.connector} · `,
          session.driver && `${session.driver} · `,
          h("code", {}, session.id_tag),
        ),
        session.reason && h("p", { class: "muted" }, session.reason),
      ),
    );
    show(
      figures,
      [
        ["Energy", `${fixed(session.energy_kwh, 2)} kWh`, energyNote(session)],
        [
          "Cost",
          money(session.cost, site.currency),
          session.cost == null ? "No price is known" : "",
        ],
        ["Came", session.started.slice(11, 16), session.started.slice(0, 10)],
        session.stopped
          ? ["Left", session.stopped.slice(11, 16), `after ${duration(story.end - story.start)}`]
          : [
              "Expected to leave",
              session.departure?.slice(11, 16) ?? "–",
              session.departure_source,
            ],
      ],
      tiles,
    );
    show(pauses, story.pauses, (items) =>
      list(["From", "For", "Why"], items, "It has not been paused.", (pause) => [
        at(pause.start),
        pause.end ? duration(pause.end - pause.start) : "still",
        pause.reason,
      ]),
    );
    show(promises, [story.promises, story.first_promise_kept], ([items, kept]) => [
      list(["Given", "Ready by", "With"], items, "No time has been promised.", (each) => [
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
    ]);
    show(
      signed,
      session.signed_values,
      (items) =>
        items.length > 0 &&
        card(
          [
            "Signed meter records",
            h("a", { href: `${base}/sessions/${session.id}/signed-values.xml` }, "Download"),
          ],
          h(
            "p",
            { class: "muted" },
            "They are kept as the charger sent them. Taper does not check their signatures.",
          ),
          list(["Context", "Record"], items, "", (each) => [
            each.context ?? "–",
            h("code", {}, each.value),
          ]),
        ),
    );
  }
  return {
    node: h(
      "div",
      { class: "stack" },
      head,
      figures,
      card("Power and energy", chart.node),
      h("div", { class: "split even" }, card("Pauses", pauses), card("Promised times", promises)),
      signed,
    ),
    update,
  };
}
