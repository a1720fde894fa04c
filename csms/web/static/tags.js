import { api, everything } from "./api.js";
import { attempt, button, card, field, form, h, pill, readOnly, row, show, table } from "./dom.js";

const HEADERS = ["Tag", "Status", "Priority", "Kept in", "Change"];

export function tags(base) {
  const list = h("div");
  const path = (tag) => `${base}/tags/${encodeURIComponent(tag)}`;
  const save = async (tag, blocked, priority) => void (await api(path(tag), "PUT", { blocked, priority }));
  const add = form(
    ({ tag, priority }, node) => save(tag.trim(), false, Number(priority)).then(() => node.reset()),
    field("Tag", h("input", { name: "tag", required: true, maxlength: 64 })),
    field("Priority", h("input", { name: "priority", type: "number", value: 1, min: 0.1, step: "any" })),
    h("button", { class: "primary" }, "Add"),
  );
  const draw = ({ tag, blocked, priority, source }) => row(HEADERS, [
    h("code", {}, tag), blocked ? pill("✕ Blocked", "bad") : pill("✓ Allowed", "good"), priority, source,
    !readOnly && [
      button(blocked ? "Allow" : "Block", () => attempt(() => save(tag, !blocked, priority))),
      source === "database" && button("Forget", () => attempt(() => api(path(tag), "DELETE"))),
    ],
  ]);
  const update = async () => show(list, await everything(`${base}/tags`), (items) =>
    items.length ? table(HEADERS, h("tbody", {}, items.map(draw))) : h("p", { class: "muted" }, "No tags yet."));
  const note = "Changes here are kept in the database, overrule the site file, and apply from the tag's next session.";
  return { node: card("Tags", h("p", { class: "muted" }, note), !readOnly && add, list), update };
}
