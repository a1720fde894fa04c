// The timetable, and the history to start from.
import { api, query, upload } from "../lib/api.js";
import { button, field, form, input, select, submit } from "../lib/controls.js";
import { count, joined, stamp } from "../lib/format.js";
import { card, note, warning } from "../lib/parts.js";
import { h } from "../lib/view.js";
import { DATES } from "../pages/tag_import.js";

// What came of it stays on the page, since it may be long.
function uploader({ base, state }, what, describe, ...fields) {
  const keep = (outcome) => {
    state.outcomes = { ...state.outcomes, [what]: { ...outcome, at: Date.now() } };
  };
  async function save({ file, ...options }) {
    const path = `${base}/${what}?${query({ name: file.name.slice(0, 200), ...options })}`;
    try {
      keep({ found: await upload(path, file) });
    } catch (error) {
      keep({ objection: error.message });
    }
  }
  async function clear() {
    await api(`${base}/${what}`, "DELETE");
    keep({});
    return "Removed";
  }
  const { found, objection } = state.outcomes?.[what] ?? {};
  return {
    remover: (question) => button("Remove", clear, { question }),
    body: [
      form(
        { save, keep: true },
        field(`The ${what}`, input("file", { type: "file", required: true })),
        field("Dates", select("dates", DATES)),
        fields,
        submit("Upload"),
      ),
      objection && h("p", { class: "banner bad", role: "alert" }, objection),
      found && h("p", { class: "banner good", role: "status" }, describe(found)),
      found?.skipped > 0 &&
        warning(`${count(found.skipped, "row")} left out. ${found.faults.slice(0, 3).join("; ")}.`),
      found?.ignored_columns?.length > 0 &&
        warning(`These columns were left out: ${found.ignored_columns.join(", ")}.`),
      found?.drivers === 0 &&
        warning("It names no driver, so it shows only how the site is used as a whole."),
      found?.unknown_tags.length > 0 &&
        warning(`These tags are not listed, and may not charge: ${found.unknown_tags.join(", ")}.`),
    ],
  };
}

export function timetableCard(page, { items: [next], last }) {
  const describe = (found) =>
    joined(
      [
        `${count(found.departures, "departure")} of ${count(found.tags, "tag")} taken.`,
        found.passed && `${found.passed} had passed.`,
      ],
      " ",
    );
  const replace = input("replace", { type: "checkbox", value: "true" });
  const tick = h("label", { class: "tick" }, replace, "Replace all of it");
  const { remover, body } = uploader(page, "timetable", describe, tick);
  return card(
    ["Timetable", next && remover("Remove the timetable? The usual times then apply.")],
    note(next ? `It runs until ${stamp(last)}.` : "There is none."),
    note(
      "CSV or .xlsx with the columns tag, departure and energy_kwh. A row overrules its tag's usual times on that day, and 0 kWh is a day off.",
    ),
    body,
  );
}

export function historyCard(page, { visits, drivers, last }) {
  const describe = (found) =>
    joined(
      [
        `${count(found.added, "visit")} added`,
        found.known && `${found.known} known already`,
        found.too_old && `${found.too_old} too old to be needed`,
      ],
      ", ",
    );
  const { remover, body } = uploader(page, "history", describe);
  const known = `${count(visits, "visit")} of ${count(drivers, "driver")}`;
  return card(
    ["History to start from", visits > 0 && remover("Forget what has been uploaded?")],
    note(visits ? `Taper knows ${known} from it, until ${last.slice(0, 10)}.` : "There is none."),
    note("The old system's export of its sessions. Taper learns from it, and bills none of it."),
    body,
  );
}
