// Times are shown on the site's clock, wherever the browser is.

export const fixed = (value, digits = 1) => (value == null ? "–" : value.toFixed(digits));

export const stamp = (iso) => (iso ? `${iso.slice(0, 10)} ${iso.slice(11, 16)}` : "–");

export function clock(iso, now) {
  if (iso.slice(0, 10) === now.slice(0, 10)) return iso.slice(11, 16);
  if (Math.abs(Date.parse(iso) - Date.parse(now)) > 6 * 864e5) return stamp(iso);
  const day = new Date(iso.slice(0, 10)).toLocaleDateString("en", {
    weekday: "short",
    timeZone: "UTC",
  });
  return `${day} ${iso.slice(11, 16)}`;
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
export function power(session, now, notKnown = "Power not known") {
  const kw = `${fixed(session.power_kw)} kW`;
  if (session.power_state === "known") return kw;
  if (session.power_state === "unknown") return notKnown;
  return `${notKnown} since ${clock(session.power_read_at, now)}, when it was ${kw}`;
}

export const joined = (parts, separator = " · ") => parts.filter(Boolean).join(separator);

// With either decimal mark.
export function typedNumber(text) {
  const figure = text.trim();
  if (/^[1-9]\d{0,2}[.,]\d{3}$/.test(figure)) {
    throw new Error(`“${figure}” could be thousands or decimals. Write it another way.`);
  }
  if (!/^(\d+[.,]?\d*|[.,]\d+)$/.test(figure)) {
    throw new Error(figure ? `“${figure}” is not a number from 0 up.` : "Type a number.");
  }
  return Number(figure.replace(",", "."));
}

export function typedDeparture(text, { now, timezone }) {
  if (!/^20\d\d-/.test(text)) throw new Error("Give a whole date and time.");
  const time = fromLocalTime(text, timezone);
  if (Date.parse(time) <= Date.parse(now)) throw new Error("That time has passed.");
  return time;
}

export const place = ({ charger, connector }) =>
  connector > 1 ? `${charger} · ${connector}` : charger;
