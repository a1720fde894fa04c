// One charger: its problems, its drivers' links, commands, configuration and messages.
import { api, everything } from "./api.js";
import { model, rating, status } from "./chargers.js";
import { attempt, button, card, field, form, h, readOnly, row, show, table } from "./dom.js";

const MESSAGES = ["Time", "Direction", "Action", "Frame"];
const SETTINGS = ["Key", "Value"];

export function chargerPage(base, id) {
  const path = `${base}/chargers/${encodeURIComponent(id)}`;
  const send = (action, payload) => api(`${path}/commands/${action}`, "POST", payload);
  const about = h("div"), messages = h("div");

  async function update() {
    const [charger, page] = await Promise.all([api(path), api(`${path}/messages?limit=40`)]);
    show(about, charger, () => card([id, status(charger)],
      h("p", { class: "muted" }, `${model(charger)} · ${rating(charger)} on ${charger.wiring} · kept in the ${charger.source}`),
      charger.problems.map((text) => h("p", { class: "banner warn" }, `▲ ${text}`)),
      !readOnly && h("div", { class: "fields" },
        h("a", { href: `${base}/qr?charger=${encodeURIComponent(id)}`, target: "_blank" }, "Print its QR code"),
        charger.connectors.map(({ number }) => button(`Renew the link of connector ${number}`, () =>
          confirm("The printed code will stop working. Renew it?") &&
            attempt(() => api(`${path}/connectors/${number}/link`, "POST").then(() => "Renewed: print the new code")))),
        charger.problems.length > 0 && button("Dismiss problems", () => attempt(() => api(`${path}/problems`, "DELETE"))))));
    show(messages, page.items, (items) => table(MESSAGES, h("tbody", {}, items.map((each) =>
      row(MESSAGES, [each.time.slice(11, 19), each.incoming ? "→ in" : "← out", each.action, h("code", {}, each.frame)])))));
  }
  const tools = !readOnly && h("div", { class: "split even" }, commands(send), configuration(send));
  return { node: h("div", { class: "stack" }, about, tools, card("Messages", messages)), update };
}

function commands(send) {
  const action = h("select", { name: "action" });
  const payload = h("textarea", { name: "payload", rows: 4, spellcheck: "false" });
  const reply = h("pre", { "aria-live": "polite" });
  everything("/api/commands").then((items) => {
    action.append(...items.map((item) => h("option", {}, item.action)));
    action.onchange = () => (payload.value = JSON.stringify(items[action.selectedIndex].example, null, 1));
    action.onchange();
  });
  async function submit(values) {
    reply.textContent = JSON.stringify(await send(values.action, JSON.parse(values.payload)), null, 1);
    return "The charger answered";
  }
  return card("Command", form(submit, field("Action", action), h("button", { class: "primary" }, "Send"),
    h("label", { class: "wide" }, "Payload", payload)), reply);
}

function configuration(send) {
  const list = h("div", {}, h("p", { class: "muted" }, "These settings live on the charger."));
  async function read() {
    const keys = [(await send("GetConfiguration", {})).configurationKey ?? []].flat();
    list.replaceChildren(table(SETTINGS, h("tbody", {}, keys.map(({ key, value, readonly }) => {
      const change = (event) => attempt(async () => (await send("ChangeConfiguration", { key, value: event.target.value })).status);
      return row(SETTINGS, [String(key), readonly ? h("code", {}, String(value ?? "")) : h("input", { value, "aria-label": key, onchange: change })]);
    }))));
    return "Read";
  }
  return card(["Configuration", button("Read", () => attempt(read))], list);
}
