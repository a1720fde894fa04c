// A tag's usual departures, as its driver and the operator both edit them.
import { button, field, form, input, numberInput, submit } from "./controls.js";
import { dateWords, joined, plain, typedNumber } from "./format.js";
import { note } from "./parts.js";
import { h } from "./view.js";
import { t } from "./words.js";

const DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
const WORKING_DAYS = 5;
const MOST_KWH = 1000;

// 2024 began on a Monday.
const dayName = (day) => dateWords(`2024-01-0${DAYS.indexOf(day) + 1}`, { weekday: "short" });

function daysWords(days = DAYS) {
  const own = DAYS.filter((day) => days.includes(day));
  if (own.length === DAYS.length) return t("Every day");
  const unbroken = own.length > 2 && DAYS.join().includes(own.join());
  return unbroken ? `${dayName(own[0])}–${dayName(own.at(-1))}` : own.map(dayName).join(", ");
}

export const usualWords = (each) =>
  joined(
    [
      `${daysWords(each.days)} ${each.departure}`,
      each.target_kwh && `${plain(each.target_kwh)} kWh`,
      each.arrival && t("plugged in by {time}", { time: each.arrival }),
    ],
    ", ",
  );

export function typedKwh(text) {
  const kwh = typedNumber(text);
  if (kwh > MOST_KWH) throw new Error(t("That is more than {most} kWh.", { most: MOST_KWH }));
  return kwh;
}

// A new departure takes the place of one at the same time on the same day.
function withAdded(usual, added) {
  const left = (each) => (each.days ?? DAYS).filter((day) => !added.days.includes(day));
  const others = usual
    .map((each) => (each.departure === added.departure ? { ...each, days: left(each) } : each))
    .filter((each) => each.days?.length !== 0);
  return [...others, added];
}

// `save` gets the whole new list.
export function usualEditor(usual, save, { withArrival } = {}) {
  function add(values) {
    const days = DAYS.filter((day) => values[day]);
    if (!days.length) throw new Error(t("Choose at least one day."));
    const kwh = values.kwh.trim() && typedKwh(values.kwh);
    const given = { target_kwh: kwh || undefined, arrival: values.arrival || undefined };
    return save(withAdded(usual, { days, departure: values.departure, ...given }));
  }
  const row = (each) =>
    h(
      "p",
      { class: "head", key: usualWords(each) },
      h("span", {}, usualWords(each)),
      button(t("Remove"), () => save(usual.filter((other) => other !== each))),
    );
  const tick = (day, place) =>
    h(
      "label",
      { class: "tick" },
      input(day, { type: "checkbox", checked: place < WORKING_DAYS }),
      dayName(day),
    );
  return [
    usual.length ? usual.map(row) : note(t("None yet.")),
    form(
      { save: add, class: "fields second" },
      h("fieldset", {}, h("legend", {}, t("Days")), DAYS.map(tick)),
      field(t("Leaves at"), input("departure", { type: "time", required: true })),
      field(t("Needs, kWh"), numberInput("kwh")),
      withArrival && field("Plugged in by", input("arrival", { type: "time" })),
      submit(t("Add")),
    ),
  ];
}
