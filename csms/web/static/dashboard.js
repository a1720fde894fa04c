import { api, everything, toLogIn } from "./lib/api.js";
import { button, select } from "./lib/controls.js";
import { isStale, redraw, refresh, start } from "./lib/live.js";
import { about, note, pill } from "./lib/parts.js";
import { h } from "./lib/view.js";
import { charger } from "./pages/charger.js";
import { chargers } from "./pages/chargers.js";
import { history } from "./pages/history.js";
import { ownLimit } from "./pages/limit.js";
import { audit, log } from "./pages/log.js";
import { month } from "./pages/month.js";
import { overview } from "./pages/overview.js";
import { session } from "./pages/session.js";
import { site } from "./pages/site.js";
import { tags } from "./pages/tags.js";
import { meterTest, test } from "./pages/test.js";
import { account, users } from "./pages/users.js";
import { prices } from "./routine/prices.js";
import { ready } from "./routine/ready.js";

// A page has `load`, which fetches its data, and `draw`. Both get the site's API path as `base`,
// its live view as `site`, the address's `argument`, and a `state` that lasts while the page is open.
const PAGES = {
  overview,
  ready,
  chargers,
  charger,
  test,
  "meter-test": meterTest,
  session,
  tags,
  history,
  month,
  prices,
  log,
  audit,
  site,
  users,
  account,
};
const TABS = [
  "Overview",
  "Ready",
  "Chargers",
  "Tags",
  "History",
  "Month",
  "Prices",
  "Log",
  "Audit",
  "Site",
];

let sites = null;
let chosen = localStorage.getItem("site");
let shown = open();

function open(known = null) {
  const [name, argument = ""] = location.hash.slice(1).split("/");
  const tab = Object.hasOwn(PAGES, name) ? name : "overview";
  return { tab, page: PAGES[tab], argument: decoded(argument), state: {}, site: known };
}

function decoded(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

async function load() {
  const current = shown;
  sites ??= (await everything("/api/sites")).map((each) => each.name);
  chosen = sites.includes(chosen) ? chosen : sites[0];
  const base = `/api/sites/${encodeURIComponent(chosen)}`;
  try {
    const needsSite = !current.page.ofNoSite;
    if (needsSite && !sites.length)
      return () => Object.assign(current, { problem: "You have no site yet." });
    const live = needsSite ? await api(`${base}/live`) : null;
    const data = await current.page.load({ ...current, base, sites, site: live });
    return () =>
      Object.assign(current, { base, sites, site: live, data, loaded: true, problem: null });
  } catch (error) {
    if (![403, 404].includes(error.status)) throw error;
    return () => Object.assign(current, { problem: error.message });
  }
}

function chooseSite({ target }) {
  chosen = target.value;
  localStorage.setItem("site", chosen);
  if (location.hash.includes("/")) window.history.replaceState(null, "", "#overview");
  reopen();
}

function reopen(known = null) {
  shown = open(known);
  redraw();
  refresh();
}

async function logOut() {
  await api("/logout", "POST");
  toLogIn();
}

function header() {
  const present = `#${shown.page.under ?? shown.tab}`;
  const link = (words, href = `#${words.toLowerCase()}`) =>
    h("a", { href, "aria-current": href === present && "page" }, words);
  const options = (sites ?? []).map((name) => [name]);
  return h(
    "header",
    {},
    h("span", { class: "brand" }, h("img", { src: "/static/logo.svg", alt: "" }), "Taper"),
    options.length > 0 &&
      select("site", options, chosen, { id: "site", "aria-label": "Site", onchange: chooseSite }),
    h(
      "nav",
      { "aria-label": "Pages" },
      TABS.map((words) => link(words)),
      about.administers && link("Users"),
    ),
    h(
      "span",
      { id: "clock", class: "muted" },
      shown.site && !isStale() && `● Live ${shown.site.now.slice(11, 16)}`,
    ),
    !about.operates && pill("Read-only"),
    about.user && h("a", { href: "#account", class: "account" }, about.user),
    h("a", { href: "/api/docs", class: "muted" }, "API"),
    button("Log out", logOut, { class: "quiet" }),
  );
}

function content() {
  if (shown.problem) return h("p", { class: "banner warn" }, shown.problem);
  if (!shown.loaded) return note(isStale() ? "This page has not been loaded." : "Loading…");
  const key = `${shown.base} ${shown.tab} ${shown.argument}`;
  return h(
    "div",
    { key, class: "stack" },
    shown.site && ownLimit(shown),
    shown.page.draw(shown, shown.data),
  );
}

addEventListener("hashchange", () => reopen(shown.site));
start(load, () => [header(), h("main", { id: "view" }, content())], 1000);
