// The two tools on a charger's page that speak OCPP 1.6 itself: its settings, and any command.
import { api, everything } from "../lib/api.js";
import { attempt, button, card, field, form, h, row, table } from "../lib/dom.js";

const HEADERS = ["Key", "Value"];
const SAVED = { Accepted: "Done", RebootRequired: "Saved; it applies after a reset" };

const send = (path, action, payload) => api(`${path}/commands/${action}`, "POST", payload);

export function commandsCard(path) {
  const action = h("select", { name: "action" });
  const payload = h("textarea", { name: "payload", rows: 4, spellcheck: "false" });
  const reply = h("pre", { "aria-live": "polite" });
  everything("/api/commands").then((items) => {
    action.append(...items.map((item) => h("option", {}, item.action)));
    action.onchange = () => {
      payload.value = JSON.stringify(items[action.selectedIndex].example, null, 1);
    };
    action.onchange();
  });
  async function submit(values) {
    const answer = await send(path, values.action, JSON.parse(values.payload));
    reply.textContent = JSON.stringify(answer, null, 1);
    return "The charger answered";
  }
  return card(
    "Any OCPP command",
    form(
      submit,
      field("Action", action),
      h("button", {}, "Send"),
      h("label", { class: "wide" }, "Payload", payload),
    ),
    reply,
  );
}

export function settingsCard(path) {
  const node = h(
    "div",
    { class: "scrolls" },
    h(
      "p",
      { class: "muted" },
      "These settings live on the charger, and are read while it is online.",
    ),
  );
  let asked = false;

  async function read() {
    const keys = [(await send(path, "GetConfiguration", {})).configurationKey ?? []].flat();
    const rows = keys.map((each) =>
      row(HEADERS, [
        String(each.key),
        each.readonly ? h("code", {}, String(each.value ?? "")) : editor(path, each),
      ]),
    );
    node.replaceChildren(table(HEADERS, h("tbody", {}, rows)));
    return "Read";
  }
  function readOnce() {
    if (asked) return;
    asked = true;
    read().catch((error) =>
      node.replaceChildren(h("p", { class: "muted" }, `They could not be read: ${error.message}.`)),
    );
  }
  return { node: card(["Settings", button("Read again", () => attempt(read))], node), readOnce };
}

function editor(path, { key, value }) {
  let saved = value ?? "";
  async function save(input) {
    const wanted = input.value;
    try {
      const { status } = await send(path, "ChangeConfiguration", { key, value: wanted });
      if (!Object.hasOwn(SAVED, status)) throw new Error(`The charger answered: ${status}`);
      saved = wanted;
      return SAVED[status];
    } catch (error) {
      input.value = saved;
      throw error;
    }
  }
  const onchange = ({ target }) => attempt(() => save(target));
  return h("input", { value, "aria-label": key, maxlength: 500, onchange });
}
