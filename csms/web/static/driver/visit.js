// What both of the drivers' pages show: the car that is here, and the visit that has ended.
import { api } from "../lib/api.js";
import { button, field, inPlace, input, numberInput } from "../lib/controls.js";
import {
  clock,
  duration,
  fixed,
  isShort,
  joined,
  localTime,
  money,
  plain,
  power,
  typedDeparture,
  typedNumber,
} from "../lib/format.js";
import { start } from "../lib/live.js";
import { note } from "../lib/parts.js";
import { typedKwh } from "../lib/usual.js";
import { h } from "../lib/view.js";
import { followBrowser, t } from "../lib/words.js";

export const PATH = location.pathname.replace(/\/$/, "");
const HOURS = [1, 2, 4];
const USUAL_TIMES = ["07:00", "12:00", "16:00", "18:00"];
const AMOUNTS = [10, 20, 40];
const FURTHEST_DAYS = 60;
const GUESSES = ["learned", "default"];

export async function begin(load, draw) {
  await followBrowser(document.body.dataset.languages.split(" "));
  document.title = `${t("Your charging")} · Taper`;
  start(load, draw, 2000);
}

export const section = (...children) => h("section", { class: "card stack" }, children);

export const brand = (words) =>
  h("p", { class: "brand" }, h("img", { src: "/static/logo.svg", alt: "" }), words ?? "Taper");

// `page` has the session, the site's time and its time zone.
export const presentCar = (page) =>
  h("div", { key: page.session.id, class: "stack" }, standing(page), departure(page), need(page));

export function summary(last, now) {
  const seconds = (Date.parse(last.stopped) - Date.parse(last.started)) / 1000;
  const times = { start: clock(last.started, now), end: clock(last.stopped, now) };
  return section(
    h("h2", {}, t("The last visit")),
    h(
      "p",
      { id: "summary", class: "figure" },
      joined([
        `${fixed(last.energy_kwh)} kWh`,
        last.cost != null && money(last.cost, last.currency),
      ]),
    ),
    note(
      t("From {start} to {end}, which is {time}.", { ...times, time: duration(seconds) }),
      last.estimated && ` ${t("The energy is an estimate.")}`,
    ),
  );
}

async function say(session, wish) {
  await api(`${PATH}/session`, "PATCH", { ...wish, session: session.id });
  return t("Thank you. Taper has taken that in.");
}

function headline(session, now) {
  if (!GUESSES.includes(session.target_source) && session.energy_kwh >= session.target_kwh)
    return `✓ ${t("Your car is ready")}`;
  if (session.ready_at) return t("Ready by {time}", { time: clock(session.ready_at, now) });
  if (isShort(session)) {
    const values = { kwh: fixed(session.expected_kwh, 0), time: clock(session.departure, now) };
    return `▲ ${t("About {kwh} kWh by {time}", values)}`;
  }
  if (session.power_state !== "known") return t("Plugged in");
  return session.power_kw ? t("Charging") : t("Not charging just now");
}

function reason({ sentences, time, limit, unit }, now) {
  const values = { time: time && clock(time, now), limit: plain(limit), unit };
  return sentences.map((sentence) => t(sentence, values)).join(" ");
}

function leaving(session, now) {
  const time = clock(session.departure, now);
  if (session.departure_source === "stated") return t("You leave at {time}.", { time });
  if (session.departure_source === "usual") return t("You usually leave at {time}.", { time });
  if (session.departure_source === "timetable")
    return t("By the timetable, you leave at {time}.", { time });
  return t("We guess that you leave at {time}.", { time });
}

function standing({ session, now }) {
  const kwh = fixed(session.energy_kwh);
  const energy =
    session.target_kwh == null
      ? `${kwh} kWh`
      : t("{kwh} of {target} kWh", { kwh, target: fixed(session.target_kwh) });
  return section(
    h("h1", { id: "headline" }, headline(session, now)),
    h("progress", {
      value: session.energy_kwh / (session.target_kwh || 1),
      "aria-label": t("Energy against the target"),
    }),
    h("p", { id: "figures" }, `${energy} · ${power(session, now)}`),
    note(reason(session.wording, now), session.departure && ` ${leaving(session, now)}`),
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

function departure(page) {
  const { session, now } = page;
  const stated = session.departure_source === "stated" ? session.departure.slice(0, 16) : null;
  function leaveAt(text) {
    const time = typedDeparture(text, page);
    if (Date.parse(time) > Date.parse(now) + FURTHEST_DAYS * 864e5)
      throw new Error(t("That is more than {days} days from now.", { days: FURTHEST_DAYS }));
    return say(session, { departure: time });
  }
  const leaveIn = (hours) => say(session, { departure: new Date(Date.parse(now) + hours * 36e5) });
  return section(
    h("h2", {}, t("When do you leave?")),
    h(
      "div",
      { class: "choices" },
      HOURS.map((hours) => button(t("In {hours} h", { hours }), () => leaveIn(hours))),
      usualTimes(page).map((time) =>
        button(clock(time, now), () => leaveAt(time), {
          key: time,
          "aria-pressed": String(time === stated),
        }),
      ),
    ),
    orElse(t("Or at"), leaveAt, input("time", { type: "datetime-local", value: stated })),
  );
}

function need({ session }) {
  const stated = session.target_source === "stated" ? session.target_kwh : null;
  const want = (kwh) => say(session, { target_kwh: kwh });
  function have(text) {
    const percent = typedNumber(text.replace(/%\s*$/, ""));
    if (percent > 100) throw new Error(t("A battery is at most 100% full."));
    return say(session, { soc: percent / 100 });
  }
  const level = stated == null && session.soc != null ? fixed(100 * session.soc, 0) : null;
  return section(
    h("h2", {}, t("How much do you need?")),
    h(
      "div",
      { class: "choices" },
      AMOUNTS.map((kwh) =>
        button(`${kwh} kWh`, () => want(kwh), { "aria-pressed": String(kwh === stated) }),
      ),
    ),
    orElse(
      t("Or in kWh"),
      (text) => want(typedKwh(text)),
      numberInput("kwh", { value: plain(stated) }),
    ),
    orElse(t("Or battery now, %"), have, numberInput("soc", { value: level })),
  );
}
