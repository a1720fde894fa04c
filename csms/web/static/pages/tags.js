// Tags and their drivers: one at a time, from a refusal, or from a list.
import { api, everything, upload } from "../lib/api.js";
import { attempt, button, card, field, form, h, list, pill, readOnly, show } from "../lib/dom.js";
import { count, fromLocalTime, stamp } from "../lib/format.js";
import { chargerLink } from "./chargers.js";

const MOST_SHOWN = 200;

export function tags(base) {
  const known = h("div");
  const refused = h("div");
  const path = (tag) => `${base}/tags/${encodeURIComponent(tag)}`;
  async function save(tag, values) {
    await api(path(tag), "PUT", values);
  }
  const search = h("input", {
    type: "search",
    "aria-label": "Find a tag or driver",
    placeholder: "Find",
    oninput: () => dispatchEvent(new Event("changed")),
  });
  let timezone;
  let editing;

  async function submit({ tag, driver, priority, expires, parent, chargers }, node) {
    const was = editing?.tag === tag.trim().toUpperCase() ? editing : {};
    const until = was.expires?.startsWith(expires)
      ? was.expires
      : new Date(Date.parse(fromLocalTime(`${expires || "2000-01-01"}T23:59`, timezone)) + 59e3);
    const only = chargers
      .split(",")
      .map((name) => name.trim())
      .filter(Boolean);
    await save(tag.trim(), {
      blocked: was.blocked ?? false,
      priority: Number(priority),
      driver: driver.trim() || null,
      expires: expires ? until : null,
      parent: parent.trim() || null,
      chargers: only.length ? only : null,
    });
    editing = null;
    node.reset();
  }
  const editor = form(
    submit,
    field("Tag", h("input", { name: "tag", required: true, maxlength: 64, size: 14 })),
    field("Driver", h("input", { name: "driver", maxlength: 100 })),
    field(
      "Priority",
      h("input", { name: "priority", type: "number", value: 1, min: 0.1, step: "any" }),
    ),
    field("Valid until", h("input", { name: "expires", type: "date" })),
    field("Parent tag", h("input", { name: "parent", maxlength: 20, size: 10 })),
    field("Only on chargers", h("input", { name: "chargers", placeholder: "all", size: 14 })),
    h("button", { class: "primary" }, "Save"),
  );
  function edit(each) {
    editing = each;
    const values = {
      ...each,
      expires: each.expires?.slice(0, 10),
      chargers: each.chargers?.join(", "),
    };
    for (const input of editor.querySelectorAll("input")) input.value = values[input.name] ?? "";
    editor.elements.driver.focus();
  }

  const cells = (now) => (each) => [
    h("code", {}, each.tag),
    each.driver,
    standing(each, now),
    [
      each.priority !== 1 && `priority ${each.priority}`,
      each.expires && `until ${each.expires.slice(0, 10)}`,
      each.parent && `parent ${each.parent}`,
      each.chargers && `on ${each.chargers.join(", ")}`,
    ]
      .filter(Boolean)
      .join(" · "),
    each.source,
    !readOnly && [
      button("Edit", () => edit(each)),
      button(each.blocked ? "Allow" : "Block", () =>
        attempt(() => save(each.tag, { blocked: !each.blocked, priority: each.priority })),
      ),
      each.source === "database" &&
        button("Forget", () => attempt(() => api(path(each.tag), "DELETE"))),
    ],
  ];

  async function update(site) {
    const [items, refusals] = await Promise.all([
      everything(`${base}/tags?limit=2000`),
      everything(`${base}/refused-tags`),
    ]);
    const wanted = search.value.toLowerCase();
    const found = items.filter((each) =>
      `${each.tag} ${each.driver ?? ""}`.toLowerCase().includes(wanted),
    );
    timezone = site.timezone;
    show(known, [found.slice(0, MOST_SHOWN), found.length], ([shown]) => [
      list(
        ["Tag", "Driver", "Status", "Terms", "Kept in", "Change"],
        shown,
        items.length ? "None is like that." : "No tags yet.",
        cells(site.now),
      ),
      found.length > shown.length &&
        h("p", { class: "muted" }, `And ${found.length - shown.length} more. Search to find them.`),
    ]);
    const listed = new Map(items.map((each) => [each.tag, each]));
    show(
      refused,
      refusals,
      () =>
        refusals.length > 0 &&
        card(
          "Just refused",
          list(["Tag", "Charger", "When", "As", "Change"], refusals, "", (each) => [
            h("code", {}, each.tag),
            chargerLink(each.charger),
            stamp(each.time),
            each.status,
            !readOnly &&
              !site.backend &&
              (listed.has(each.tag)
                ? button("Edit", () => edit(listed.get(each.tag)))
                : button("Add", () => attempt(() => save(each.tag, {})), { class: "primary" })),
          ]),
        ),
    );
  }
  const note =
    "Changes here are kept in the database, overrule the site file, and apply from the tag's next session.";
  return {
    node: h(
      "div",
      { class: "stack" },
      refused,
      card(["Tags", search], h("p", { class: "muted" }, note), !readOnly && editor, known),
      !readOnly && importer(base),
    ),
    update,
  };
}

function importer(base) {
  const outcome = h("p", { role: "status" });
  async function submit({ file, dates }) {
    try {
      const { added, known } = await upload(
        `${base}/tags?${new URLSearchParams({ name: file.name.slice(0, 200), ...(dates && { dates }) })}`,
        file,
      );
      outcome.textContent = `${count(added, "tag")} added, and ${known} brought up to date.`;
      return outcome.textContent;
    } catch (error) {
      outcome.textContent = error.message;
      throw error;
    }
  }
  return card(
    "Import a list",
    h(
      "p",
      { class: "muted" },
      "CSV or .xlsx, up to 1 MiB, with a column Tag. It may also have Driver, Expires, Parent, Chargers, Priority and Blocked.",
    ),
    form(
      submit,
      field("File", h("input", { name: "file", type: "file", required: true })),
      field(
        "Dates",
        h(
          "select",
          { name: "dates" },
          h("option", { value: "" }, "As the file shows"),
          h("option", { value: "day-first" }, "Day first"),
          h("option", { value: "month-first" }, "Month first"),
        ),
      ),
      h("button", {}, "Import"),
    ),
    outcome,
  );
}

function standing(tag, now) {
  if (tag.blocked) return pill("✕ Blocked", "bad");
  const expired = tag.expires && Date.parse(tag.expires) <= Date.parse(now);
  return expired ? pill("Expired", "warn") : pill("✓ Allowed", "good");
}
