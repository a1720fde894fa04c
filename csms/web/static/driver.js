import { api } from "./lib/api.js";
import { button, field, inPlace, input, numberInput } from "./lib/controls.js";
import {
  clock,
  fixed,
  isShort,
  localTime,
  power,
  typedDeparture,
  typedNumber,
} from "./lib/format.js";
import { start } from "./lib/live.js";
import { note } from "./lib/parts.js";
import { h } from "./lib/view.js";

const PATH = `${location.pathname}/session`;
const HOURS = [1, 2, 4];
const USUAL_TIMES = ["07:00", "12:00", "16:00", "18:00"];
const AMOUNTS = [10, 20, 40];
let latest;

async function load() {
  const found = await api(PATH);
  return () => {
    latest = found;
  };
}

async function say(session, wish) {
  await api(PATH, "PATCH", { ...wish, session: session.id });
  return "Thank you. Taper has taken that in.";
}

const section = (...children) => h("section", { class: "card stack" }, children);

function draw() {
  const place = latest?.connector ? `${latest.charger} · ${latest.connector}` : latest?.charger;
  const session = latest?.session;
  return h(
    "main",
    {},
    h("p", { class: "brand" }, h("img", { src: "/static/logo.svg", alt: "" }), place ?? "Taper"),
    latest &&
      !session &&
      section(
        h("h1", {}, "No car is charging here"),
        note("Plug in and start a session. This page follows by itself."),
      ),
    session &&
      h(
        "div",
        { key: session.id, class: "stack" },
        standing(session),
        departure(session),
        need(session),
      ),
  );
}

function headline(session, now) {
  if (session.target_source === "stated" && session.energy_kwh >= session.target_kwh)
    return "✓ Your car is ready";
  if (session.ready_at) return `Ready by ${clock(session.ready_at, now)}`;
  if (isShort(session))
    return `▲ About ${fixed(session.expected_kwh, 0)} kWh by ${clock(session.departure, now)}`;
  if (session.power_state !== "known") return "Plugged in";
  return session.power_kw ? "Charging" : "Not charging just now";
}

function standing(session) {
  const { now } = latest;
  const who = session.departure_source === "stated" ? "You leave at" : "We guess that you leave at";
  const target = session.target_kwh == null ? "" : ` of ${fixed(session.target_kwh)}`;
  return section(
    h("h1", { id: "headline" }, headline(session, now)),
    h("progress", {
      value: session.energy_kwh / (session.target_kwh || 1),
      "aria-label": "Energy against the target",
    }),
    h("p", { id: "figures" }, `${fixed(session.energy_kwh)}${target} kWh · ${power(session, now)}`),
    note(session.reason, session.departure && ` ${who} ${clock(session.departure, now)}.`),
  );
}

// The next few times of day at which people tend to leave.
function usualTimes({ now, timezone }) {
  const days = [0, 1, 2].map((ahead) =>
    localTime(Date.parse(now) + ahead * 864e5, timezone).slice(0, 10),
  );
  const soonest = localTime(Date.parse(now) + 36e5, timezone);
  return days
    .flatMap((day) => USUAL_TIMES.map((time) => `${day}T${time}`))
    .filter((time) => time > soonest)
    .slice(0, 3);
}

const orElse = (label, save, control) => inPlace(save, field(label, control, { class: "inline" }));

function departure(session) {
  const stated = session.departure_source === "stated" ? session.departure.slice(0, 16) : null;
  const leaveAt = (text) => say(session, { departure: typedDeparture(text, latest) });
  const leaveIn = (hours) =>
    say(session, { departure: new Date(Date.parse(latest.now) + hours * 36e5) });
  return section(
    h("h2", {}, "When do you leave?"),
    h(
      "div",
      { class: "choices" },
      HOURS.map((hours) => button(`In ${hours} h`, () => leaveIn(hours))),
      usualTimes(latest).map((time) =>
        button(clock(time, latest.now), () => leaveAt(time), {
          key: time,
          "aria-pressed": String(time === stated),
        }),
      ),
    ),
    orElse("Or at", leaveAt, input("time", { type: "datetime-local", value: stated })),
  );
}

function need(session) {
  const stated = session.target_source === "stated" ? session.target_kwh : null;
  const want = (kwh) => say(session, { target_kwh: kwh });
  function have(text) {
    const percent = typedNumber(text.replace(/%\s*$/, ""));
    if (percent > 100) throw new Error("A battery is at most 100% full.");
    return say(session, { soc: percent / 100 });
  }
  const level = stated == null && session.soc != null ? fixed(100 * session.soc, 0) : null;
  return section(
    h("h2", {}, "How much do you need?"),
    h(
      "div",
      { class: "choices" },
      AMOUNTS.map((kwh) =>
        button(`${kwh} kWh`, () => want(kwh), { "aria-pressed": String(kwh === stated) }),
      ),
    ),
    orElse("Or in kWh", (text) => want(typedNumber(text)), numberInput("kwh", { value: stated })),
    orElse("Or battery now, %", have, numberInput("soc", { value: level })),
  );
}

start(load, draw, 2000);
