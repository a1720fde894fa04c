// Keeps a page's state fresh. When that fails, the last state stays, greyed, with its age.
import { duration } from "./format.js";
import { h, render } from "./view.js";
import { t } from "./words.js";

let drawPage = () => [];
let load;
let pauseMs;
let timer;
let attempts = 0;
let freshAt = null;
let failure = null;
let toast = null;
let toastTimer;
const widths = new Map();

// `loader` fetches, and returns a function that puts what it has fetched into the state.
export function start(loader, draw, milliseconds) {
  load = loader;
  drawPage = draw;
  pauseMs = milliseconds;
  document.addEventListener("visibilitychange", refresh);
  addEventListener("resize", redraw);
  refresh();
}

export async function refresh() {
  if (document.hidden && freshAt) return;
  clearTimeout(timer);
  attempts += 1;
  const attempt = attempts;
  const outcome = await load().catch((error) => error);
  if (attempt !== attempts) return; // a later one is on its way
  timer = setTimeout(refresh, pauseMs);
  failure = outcome instanceof Error ? outcome : null;
  if (!failure) {
    outcome();
    freshAt = Date.now();
  }
  redraw();
}

export const isStale = () => failure !== null;

export function redraw() {
  document.body.classList.toggle("lost", isStale());
  render(
    document.querySelector("#app"),
    failure && h("p", { id: "lost", class: "banner bad" }, staleness()),
    drawPage(),
    h("p", { id: "toast", role: "status", class: toast?.kind }, toast?.text),
  );
  const resized = [...document.querySelectorAll("[data-sized]")].filter(
    (node) => widths.get(node.dataset.sized) !== node.clientWidth,
  );
  for (const node of resized) widths.set(node.dataset.sized, node.clientWidth);
  if (resized.length) redraw();
}

function staleness() {
  const cause = failure.status ? failure.message : t("No connection to the server.");
  const age =
    freshAt &&
    ` ${t("What you see is {age} old.", { age: duration((Date.now() - freshAt) / 1000) })}`;
  return [
    h("span", { role: "alert" }, `✕ ${cause}`),
    age,
    failure.status !== 404 && ` ${t("Trying again…")}`,
  ];
}

// For a chart, which is drawn once its width is known.
export const sized = (name, draw, attributes = {}) =>
  h("div", { "data-sized": name, ...attributes }, widths.get(name) > 0 && draw(widths.get(name)));

export function tell(text, kind = "") {
  toast = text ? { text, kind } : null;
  clearTimeout(toastTimer);
  if (text) toastTimer = setTimeout(() => tell(null), kind ? 10_000 : 4000);
  redraw();
}
