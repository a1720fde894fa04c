import { api, everything, poll } from "./lib/api.js";
import { $, h } from "./lib/dom.js";
import { chargerPage } from "./pages/charger.js";
import { chargers } from "./pages/chargers.js";
import { history, log } from "./pages/lists.js";
import { month } from "./pages/month.js";
import { overview } from "./pages/overview.js";
import { sessionPage } from "./pages/session.js";
import { sitePage } from "./pages/site.js";
import { tags } from "./pages/tags.js";
import { meterTestPage, testPage } from "./pages/test.js";

// A page takes the site's API path, and returns its element and a function that updates it.
const PAGES = {
  overview,
  chargers,
  charger: chargerPage,
  test: testPage,
  "meter-test": meterTestPage,
  session: sessionPage,
  tags,
  log,
  history,
  month,
  site: sitePage,
};
const UNDER = {
  charger: "chargers",
  test: "chargers",
  "meter-test": "chargers",
  session: "history",
};
let page;
let base;

function open() {
  const [name, argument] = location.hash.slice(1).split("/");
  const known = Object.hasOwn(PAGES, name) ? name : "overview";
  base = `/api/sites/${encodeURIComponent($("#site").value)}`;
  page = PAGES[known](base, decodeURIComponent(argument ?? ""));
  $("#view").replaceChildren(page.node);
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.hash === `#${UNDER[known] ?? known}` ? "page" : null;
  }
}

async function refresh() {
  if (!page) {
    const sites = await everything("/api/sites");
    const chosen = localStorage.getItem("site");
    $("#site").replaceChildren(
      ...sites.map(({ name }) => h("option", { value: name, selected: name === chosen }, name)),
    );
    open();
  }
  const current = page;
  const site = await api(`${base}/live`);
  $("#clock").textContent = `● Live ${site.now.slice(11, 16)}`;
  await current.update(site);
}

function reopen() {
  open();
  dispatchEvent(new Event("changed"));
}

addEventListener("hashchange", reopen);
$("#site").addEventListener("change", (event) => {
  localStorage.setItem("site", event.target.value);
  if (location.hash.includes("/")) location.hash = "overview";
  else reopen();
});
$("#logout").addEventListener("click", () =>
  api("/logout", "POST").then(() => location.assign("/login")),
);
poll(refresh, 1000);
