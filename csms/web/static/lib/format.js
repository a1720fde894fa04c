// Times are shown on the site's clock, wherever the browser is.

import { language, numberLocale, t } from "./words.js";

const inLocale = (value, least, most) =>
  value.toLocaleString(numberLocale, {
    minimumFractionDigits: least,
    maximumFractionDigits: most,
    useGrouping: false,
    numberingSystem: "latn",
  });

export function fixed(value, digits = 1) {
  if (value == null) return "–";
  return numberLocale ? inLocale(value, digits, digits) : value.toFixed(digits);
}

// With no more decimals than it has, as for a field.
export const plain = (value) => (value != null && numberLocale ? inLocale(value, 0, 2) : value);

export const stamp = (iso) => (iso ? `${iso.slice(0, 10)} ${iso.slice(11, 16)}` : "–");

// Of a day or a month that is written like "2026-03-02" or "2026-03".
export const dateWords = (day, parts) =>
  new Date(day).toLocaleDateString(language, { ...parts, timeZone: "UTC" });

export function clock(iso, now) {
  if (iso.slice(0, 10) === now.slice(0, 10)) return iso.slice(11, 16);
  if (Math.abs(Date.parse(iso) - Date.parse(now)) > 6 * 864e5) return stamp(iso);
  return `${dateWords(iso.slice(0, 10), { weekday: "short" })} ${iso.slice(11, 16)}`;
}

const formats = new Map();

// As "2026-03-02T17:00".
export function localTime(milliseconds, timeZone) {
  if (!formats.has(timeZone)) {
    formats.set(
      timeZone,
      new Intl.DateTimeFormat("sv", { timeZone, dateStyle: "short", timeStyle: "short" }),
    );
  }
  return formats.get(timeZone).format(milliseconds).replace(" ", "T");
}

export function fromLocalTime(text, timeZone) {
  const wanted = Date.parse(`${text}Z`);
  const correct = (guess) => guess + wanted - Date.parse(`${localTime(guess, timeZone)}Z`);
  return new Date(correct(correct(wanted))).toISOString(); // twice, for a change of offset
}

export const count = (number, noun) => `${number} ${noun}${number === 1 ? "" : "s"}`;

export const money = (amount, currency) =>
  amount == null ? "–" : `${fixed(amount, 2)} ${currency}`.trim();

export function duration(seconds) {
  const minutes = Math.round(seconds / 60);
  if (seconds < 60) return `${Math.round(seconds)} s`;
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export const isShort = (session) => session.shortfall_kwh >= 0.5;

export const isUnforeseen = (session) => session.authorized && session.shortfall_kwh == null;

// A value is known, stale since a time, or not known.
export function power(session, now, notKnown = t("Power not known")) {
  const kw = `${fixed(session.power_kw)} kW`;
  if (session.power_state === "known") return kw;
  if (session.power_state === "unknown") return notKnown;
  const time = clock(session.power_read_at, now);
  return t("{what} since {time}, when it was {power}", { what: notKnown, time, power: kw });
}

export const joined = (parts, separator = " · ") => parts.filter(Boolean).join(separator);

// With either decimal mark.
export function typedNumber(text) {
  const figure = text.trim();
  if (/^[1-9]\d{0,2}[.,]\d{3}$/.test(figure)) {
    throw new Error(
      t("“{figure}” could be thousands or decimals. Write it another way.", { figure }),
    );
  }
  if (!/^(\d+[.,]?\d*|[.,]\d+)$/.test(figure)) {
    throw new Error(
      figure ? t("“{figure}” is not a number from 0 up.", { figure }) : t("Type a number."),
    );
  }
  return Number(figure.replace(",", "."));
}

export function typedDeparture(text, { now, timezone }) {
  if (!/^20\d\d-/.test(text)) throw new Error(t("Give a whole date and time."));
  const time = fromLocalTime(text, timezone);
  if (Date.parse(time) <= Date.parse(now)) throw new Error(t("That time has passed."));
  return time;
}

// The present one first, each with its name.
export const monthsUntil = (now, length) =>
  Array.from({ length }, (_, ago) => {
    const first = new Date(Date.UTC(now.slice(0, 4), now.slice(5, 7) - 1 - ago));
    const month = first.toISOString().slice(0, 7);
    return [month, dateWords(month, { month: "long", year: "numeric" })];
  });

export const place = ({ charger, connector }) =>
  connector > 1 ? `${charger} · ${connector}` : charger;
