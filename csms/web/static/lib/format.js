// Times are shown on the site's clock, wherever the browser is.

export const fixed = (value, digits = 1) => (value == null ? "–" : value.toFixed(digits));

export const stamp = (iso) => (iso ? `${iso.slice(0, 10)} ${iso.slice(11, 16)}` : "–");

export function clock(iso, now) {
  if (iso.slice(0, 10) === now.slice(0, 10)) return iso.slice(11, 16);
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
