// A list of tags: first what it would do, and then the import.
import { query, upload } from "../lib/api.js";
import { button, field, form, input, select, submit } from "../lib/controls.js";
import { count, joined, localTime } from "../lib/format.js";
import { redraw } from "../lib/live.js";
import { actions, card, code, list, note, pill, warning } from "../lib/parts.js";
import { h } from "../lib/view.js";

export const DATES = [
  ["", "As the file shows"],
  ["day-first", "Day first"],
  ["month-first", "Month first"],
];

const send = (base, { file, name, dates }, more) =>
  upload(`${base}/tags?${query({ name, dates, ...more })}`, file);

export function importCard(page) {
  const { base, state } = page;
  async function save({ file, dates }) {
    // A copy, so that what is imported is what was shown.
    const chosen = { file: await file.arrayBuffer(), name: file.name.slice(0, 200), dates };
    try {
      state.preview = { chosen, found: await send(base, chosen, { preview: true }) };
    } catch (error) {
      state.preview = { objection: error.message };
    }
  }
  function onchange() {
    state.preview = null;
    redraw();
  }
  return card(
    "Import a list",
    note(
      "CSV or .xlsx, up to 1 MiB, with a column Tag. It may also have Driver, Expires, Parent, Chargers, Priority and Blocked, in English or German, or be SteVe's export.",
    ),
    form(
      { save, keep: true, onchange },
      field("File", input("file", { type: "file", required: true })),
      field("Dates", select("dates", DATES)),
      submit("Preview", {}),
    ),
    state.preview?.objection &&
      h("p", { class: "banner bad", role: "alert" }, state.preview.objection),
    state.preview?.found && h("div", { class: "stack preview" }, preview(page, state.preview)),
  );
}

const summary = (found) =>
  joined(
    [
      `${count(found.added, "tag")} added`,
      `${found.changed} changed`,
      `${found.blocked} blocked`,
      found.unblocked && `${found.unblocked} no longer blocked`,
    ],
    ", ",
  );

function preview({ base, site, state }, { chosen, found }) {
  async function confirmed() {
    await send(base, chosen, { ignore_unknown: true });
    state.preview = null;
    return `${summary(found)}.`;
  }
  const doubtful = found.doubtful_columns.join(", ");
  const unlisted = found.added + found.changed - found.changes.length;
  return [
    h("p", { class: "figure" }, `It would be: ${summary(found)}`),
    note(
      `Read: ${Object.entries(found.columns)
        .map(([title, meaning]) => `“${title}” as ${meaning}`)
        .join(", ")}.`,
    ),
    found.ignored_columns.length > 0 &&
      warning(`Not understood, and left out: ${found.ignored_columns.join(", ")}.`),
    doubtful &&
      h(
        "p",
        { class: "banner bad" },
        `These may say which cards are barred: ${doubtful}. If so, give the list a column Blocked, Active or Expires.`,
      ),
    found.bad_rows > 0 && [
      h(
        "p",
        { class: "banner bad", role: "alert" },
        `Nothing can be imported, as ${count(found.bad_rows, "row")} cannot be read.`,
      ),
      h(
        "ul",
        { class: "scrolls" },
        found.faults.map((text) => h("li", {}, text)),
      ),
    ],
    h(
      "div",
      { class: "scrolls" },
      list(
        ["Tag", "Is", "Gets"],
        found.changes,
        "Nothing would change.",
        (each) => cells(each, site.timezone),
        (each) => each.tag,
      ),
    ),
    unlisted > 0 && note(`And ${unlisted} more.`),
    !found.bad_rows &&
      actions(
        button("Import", confirmed, {
          class: "primary",
          question: doubtful && `Import without ${doubtful}? Barred cards may then be let in.`,
        }),
      ),
  ];
}

function cells({ tag, new: isNew, values: { blocked, ...values } }, timezone) {
  function words([name, value]) {
    if (value == null) return `no ${name === "expires" ? "expiry" : name}`;
    return name === "expires"
      ? `until ${localTime(Date.parse(value), timezone).slice(0, 10)}`
      : `${name} ${value}`;
  }
  return [
    code(tag),
    [
      pill(isNew ? "New" : "Changed"),
      blocked && pill("✕ Blocked", "bad"),
      blocked === false && pill("▲ No longer blocked", "warn"),
    ],
    joined(Object.entries(values).map(words)),
  ];
}
