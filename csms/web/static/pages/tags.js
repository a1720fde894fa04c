// Tags and their drivers: one at a time, from a refusal, or from a list.
import { api, everything } from "../lib/api.js";
import {
  button,
  field,
  filters,
  form,
  input,
  numberInput,
  select,
  submit,
} from "../lib/controls.js";
import { fromLocalTime, joined, stamp, typedNumber } from "../lib/format.js";
import { about, card, chargerLink, code, list, note, pill } from "../lib/parts.js";
import { usualWords } from "../lib/usual.js";
import { routineCards } from "../routine/tag.js";
import { importCard } from "./tag_import.js";

const MOST_SHOWN = 200;
const HEADERS = ["Tag", "Driver", "Status", "Terms", "Kept in", "Change"];
const tagOf = (each) => each.tag;
const pathOf = (base, tag) => `${base}/tags/${encodeURIComponent(tag)}`;

export const tags = {
  load: ({ base }) =>
    Promise.all([everything(`${base}/tags?limit=2000`), everything(`${base}/refused-tags`)]),

  draw(page, [items, refusals]) {
    const { state } = page;
    const words = (state.filters?.text ?? "").toLowerCase().split(/\s+/);
    const found = items.filter((each) =>
      words.every((word) => `${each.tag} ${each.driver ?? ""}`.toLowerCase().includes(word)),
    );
    const search = input("text", {
      type: "search",
      "aria-label": "Find a tag or driver",
      placeholder: "Find",
    });
    const edited = about.operates && items.find((each) => each.tag === state.editing);
    return [
      edited && routineCards(page, edited),
      refusals.length > 0 && refusedCard(page, refusals, new Set(items.map(tagOf))),
      card(
        ["Tags", filters(state, search)],
        note(
          "Changes here are kept in the database, overrule the site file, and apply from the tag's next session. Edit a tag for its usual times and its driver's link.",
        ),
        about.operates && editor(page, items),
        list(
          HEADERS,
          found.slice(0, MOST_SHOWN),
          items.length ? "None is like that." : "No tags yet.",
          (each) => cells(page, each),
          tagOf,
        ),
        found.length > MOST_SHOWN &&
          note(`And ${found.length - MOST_SHOWN} more. Search to find them.`),
      ),
      about.operates && importCard(page),
    ];
  },
};

async function change(base, tag, values, text) {
  await api(pathOf(base, tag), "PATCH", values);
  return text;
}

const editButton = (state, tag, words = "Edit") =>
  button(words, () => {
    state.editing = tag;
  });

// How each field's text is read. An empty one removes the value.
const TOKEN_TYPES = [
  ["", "Any"],
  ...["ISO14443", "ISO15693", "KeyCode", "eMAID", "MacAddress", "Local", "Central"].map((each) => [
    each,
  ]),
];
const READERS = {
  token_type: (text) => text,
  driver: (text) => text,
  parent: (text) => text,
  priority: typedNumber,
  expires: (day, timezone) => new Date(Date.parse(fromLocalTime(`${day}T23:59`, timezone)) + 59e3),
  chargers: (text) =>
    text
      .split(",")
      .map((name) => name.trim())
      .filter(Boolean),
};

function editor({ base, site, state }, items) {
  const known = items.find((each) => each.tag === state.editing);
  async function save(values, { tag: _, ...changes }) {
    const read = (name, text) =>
      text || name === "priority" ? READERS[name](text, site.timezone) : null;
    const given = Object.entries(changes).map(([name, text]) => [name, read(name, text.trim())]);
    await change(base, values.tag.trim(), Object.fromEntries(given));
    state.editing = null;
    const isNews = !known && items.some((each) => each.tag === values.tag.trim().toUpperCase());
    return isNews ? "That tag was there already, and has been changed" : "Saved";
  }
  return form(
    { save, key: known?.tag ?? "" },
    field(
      "Tag",
      input("tag", {
        value: known?.tag,
        readonly: Boolean(known),
        required: true,
        maxlength: 64,
        size: 14,
      }),
    ),
    field(
      "Driver",
      input("driver", { value: known?.driver, maxlength: 100, autofocus: Boolean(known) }),
    ),
    field("Priority", numberInput("priority", { value: known?.priority ?? 1 })),
    field(
      "Valid until",
      input("expires", { type: "date", max: "2099-12-31", value: known?.expires?.slice(0, 10) }),
    ),
    field("Parent tag", input("parent", { value: known?.parent, maxlength: 20, size: 10 })),
    field("Type in OCPP 2.0.1", select("token_type", TOKEN_TYPES, known?.token_type ?? "")),
    field(
      "Only on chargers",
      input("chargers", { value: known?.chargers?.join(", "), placeholder: "all", size: 14 }),
    ),
    submit("Save"),
    known && editButton(state, null, "Cancel"),
  );
}

function cells({ base, site, state }, each) {
  const { tag, blocked } = each;
  const forget = () => api(pathOf(base, tag), "DELETE").then(() => `${tag} is forgotten`);
  const question = `Forget ${tag}${blocked ? ", and that it is blocked" : ""}? The site file's rule then applies to it.`;
  return [
    code(tag),
    each.driver,
    standing(each, site.now),
    joined([
      ...(each.usual ?? []).map(usualWords),
      each.priority !== 1 && `priority ${each.priority}`,
      each.expires && `until ${each.expires.slice(0, 10)}`,
      each.parent && `parent ${each.parent}`,
      each.token_type,
      each.chargers && `on ${each.chargers.join(", ")}`,
    ]),
    each.source,
    about.operates && [
      editButton(state, tag),
      button(
        blocked ? "Allow" : "Block",
        () =>
          change(
            base,
            tag,
            { blocked: !blocked },
            `${tag} is ${blocked ? "no longer " : ""}blocked`,
          ),
        { key: blocked },
      ),
      each.source === "database" && button("Forget", forget, { question }),
    ],
  ];
}

function refusedCard({ base, site, state }, refusals, listed) {
  const remedy = (tag) =>
    listed.has(tag)
      ? editButton(state, tag)
      : button("Add", () => change(base, tag, {}, `${tag} is added`), { class: "primary" });
  const row = (each) => [
    code(each.tag),
    chargerLink(each.charger),
    stamp(each.time),
    each.status,
    about.operates && !site.backend && remedy(each.tag),
  ];
  return card(
    "Just refused",
    list(["Tag", "Charger", "When", "As", "Change"], refusals, "", row, tagOf),
  );
}

function standing(tag, now) {
  if (tag.blocked) return pill("✕ Blocked", "bad");
  const expired = tag.expires && Date.parse(tag.expires) <= Date.parse(now);
  return expired ? pill("Expired", "warn") : pill("✓ Allowed", "good");
}
