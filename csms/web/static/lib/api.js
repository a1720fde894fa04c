import { t } from "./words.js";

const TIMEOUT_MS = 4000;
const PATIENT_MS = 30_000; // for what adds up many sessions
const FIELDS = {
  target_kwh: "The target",
  soc: "The battery's level",
  limit_a: "The limit",
  max_a: "The rating",
  max_kw: "The rating",
};

export const api = (path, method = "GET", body = undefined) =>
  request(path, method, JSON.stringify(body), "application/json", TIMEOUT_MS);

export const slowly = (path) => request(path, "GET", undefined, "application/json", PATIENT_MS);

export const upload = (path, file) => request(path, "POST", file, "application/octet-stream");

let leaving = false;

// Once, since a second navigation would cut off the first.
export function toLogIn() {
  if (!leaving) location.assign("/login");
  leaving = true;
}

async function request(path, method, body, type, milliseconds) {
  const response = await fetch(path, {
    method,
    body,
    headers: { "Content-Type": type, "X-Requested-With": "taper" },
    signal: method === "GET" ? AbortSignal.timeout(milliseconds) : undefined,
  }).catch(() => {
    const text = t("No answer from the server, so it is not known whether that was done.");
    throw Object.assign(new Error(text), { unanswered: true });
  });
  if (response.ok) return response.status === 204 ? null : response.json();
  if (response.status === 401 && location.pathname === "/") toLogIn();
  const detail = (await response.json().catch(() => null))?.detail;
  const text = detail
    ? t(inPlainWords(String(detail)))
    : t("The server could not do that just now.");
  throw Object.assign(new Error(text), { status: response.status });
}

// The API names fields and rules for programs.
function inPlainWords(detail) {
  const text = detail
    .replace(/(?<=^|; )[^;:/]+: chargers\['[^;]*?'\]\./g, "")
    .replace(
      /(?<=^|; )(\w+): (?:Input|String|Value|List) should /g,
      (_, name) => `${FIELDS[name] ?? name} must `,
    )
    .replace(/(?<=^|; )(\w+): (?=must )/g, (_, name) => `${FIELDS[name] ?? name} `)
    .replace(/greater than or equal to/g, "at least")
    .replace(/less than or equal to/g, "at most")
    .replace(/a valid integer[^;]*/g, "a whole number")
    .replace(/match pattern '[^']*'/g, "be one line of text");
  const sentence = /^[a-z]+ /.test(text) ? text[0].toUpperCase() + text.slice(1) : text;
  return /[.?]$/.test(sentence) ? sentence : `${sentence}.`;
}

// Behind a proxy, `next` may name a host that the browser does not use.
export const following = (page) => page.next?.slice(new URL(page.next).origin.length);

export async function everything(path) {
  const page = await api(path);
  return page.next ? page.items.concat(await everything(following(page))) : page.items;
}

// Without the values that are empty.
export const query = (values) =>
  new URLSearchParams(Object.entries(values).filter(([, value]) => value)).toString();
