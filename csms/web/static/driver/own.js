// The page behind a driver's private link: their car, their month and their usual times.
import { api, query, slowly } from "../lib/api.js";
import { field, filters, select } from "../lib/controls.js";
import { dateWords, fixed, joined, money, monthsUntil } from "../lib/format.js";
import { note } from "../lib/parts.js";
import { usualEditor } from "../lib/usual.js";
import { every, h, remember } from "../lib/view.js";
import { t } from "../lib/words.js";
import { begin, brand, PATH, presentCar, section, summary } from "./visit.js";

const MONTHS = 24;
const FRESH_SECONDS = 60;
const state = {};
let latest;
let month;

// The car's own state needs no database, so it is shown without the month if it must be.
async function load() {
  const found = await api(`${PATH}/session`);
  const chosen = state.filters?.month ?? found.now.slice(0, 7);
  const inputs = [chosen, found.session?.id, every(FRESH_SECONDS)];
  const read = () => slowly(`${PATH}/month?${query({ month: chosen })}`);
  const itsMonth = await remember(state, "month", inputs, read).catch(() => null);
  return () => {
    latest = found;
    month = itsMonth;
  };
}

const away = () => [
  section(h("h1", {}, t("Your car is not plugged in"))),
  month?.last && summary(month.last, latest.now),
];

function figures({ energy_kwh: kwh, cost, estimated }) {
  const energy = `${estimated ? "≈ " : ""}${fixed(kwh)} kWh`;
  return joined([energy, cost != null && money(cost, month.currency)]);
}

function sessions({ items, total }) {
  if (!items.length) return note(t("No session has ended in this month."));
  const day = { weekday: "short", day: "numeric", month: "short" };
  return [
    h("p", { id: "total", class: "figure" }, figures(total)),
    total.cost != null &&
      total.unpriced > 0 &&
      note(
        t("Sessions with no price, which the cost leaves out: {count}.", { count: total.unpriced }),
      ),
    h(
      "div",
      { class: "scrolls" },
      items.map((each) =>
        h(
          "p",
          { key: each.id, class: "head line" },
          h(
            "span",
            {},
            `${dateWords(each.stopped.slice(0, 10), day)} ${each.stopped.slice(11, 16)}`,
          ),
          h("span", {}, figures(each)),
        ),
      ),
    ),
  ];
}

const monthCard = () =>
  section(
    h("h2", {}, t("Your month")),
    filters(state, field(t("Month"), select("month", monthsUntil(latest.now, MONTHS)))),
    month ? sessions(month) : note(t("It cannot be read just now.")),
  );

async function saveUsual(usual) {
  await api(`${PATH}/usual`, "PUT", { usual });
  return t("Thank you. Taper has taken that in.");
}

const draw = () =>
  h(
    "main",
    {},
    brand(joined([latest?.driver, latest?.charger]) || null),
    latest && [
      latest.session ? presentCar(latest) : away(),
      monthCard(),
      section(h("h2", {}, t("When do you usually leave?")), usualEditor(latest.usual, saveUsual)),
    ],
  );

begin(load, draw);
