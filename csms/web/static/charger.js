// One charger: its connectors first, then its test, its settings, and raw commands and frames.
import { api, everything } from "./api.js";
import { backendLink, model, PLAIN, rating, sessionLink, status } from "./chargers.js";
import { attempt, button, card, field, form, h, list, pill, readOnly, row, show, table } from "./dom.js";
import { count, fixed, stamp } from "./format.js";
import { storyChart } from "./session.js";

const SETTINGS = ["Key", "Value"];
const TAKEN = { Accepted: "Done", Unlocked: "Unlocked", Scheduled: "It will, once the car has finished", RebootRequired: "Saved; it applies after a reset" };

export function chargerPage(base, id) {
  const path = `${base}/chargers/${encodeURIComponent(id)}`;
  const send = (action, payload) => api(`${path}/commands/${action}`, "POST", payload);
  async function order(action, payload) {
    const answer = (await send(action, payload)).status;
    if (!Object.hasOwn(TAKEN, answer)) throw new Error(`The charger answered: ${answer}`);
    return TAKEN[answer];
  }
  const about = h("div"), messages = h("div"), plugs = h("div", { class: "connectors" });
  const connectors = new Map(), settings = !readOnly && configuration(send, order);

  async function update(site) {
    const [charger, page] = await Promise.all([api(path), api(`${path}/messages?limit=40`)]);
    show(about, { ...charger, connectors: charger.connectors.map((each) => each.status) }, () => heading(base, path, charger, order));
    for (const connector of charger.connectors) {
      if (!connectors.has(connector.number)) {
        connectors.set(connector.number, connectorCard(base, path, connector.number, order));
        plugs.append(connectors.get(connector.number).node);
      }
    }
    await Promise.all(charger.connectors.map((each) => connectors.get(each.number).update(site, charger, each)));
    if (settings && charger.online) settings.readOnce();
    show(messages, page.items, (items) => list(["Time", "Direction", "Action", "Frame"], items, "None yet.",
      (each) => [each.time.slice(11, 19), each.incoming ? "→ in" : "← out", each.action, h("code", {}, each.frame)]));
  }
  const tools = settings && h("div", { class: "split even" }, settings.node, commands(send));
  return { node: h("div", { class: "stack" }, about, plugs, tools, card("Messages", messages)), update };
}

function heading(base, path, charger, order) {
  const asked = (question, work) => () => confirm(question) && attempt(work);
  const removable = charger.retired || charger.source === "database";
  const remove = () => api(`${path}?switched_off=${!charger.online}`, "DELETE").then(() => void (location.hash = "chargers"));
  return card([charger.id, h("span", {}, status(charger), charger.backend && backendLink(charger.backend))],
    h("p", { class: "muted" }, `${model(charger)} · ${rating(charger)} on ${charger.wiring} · kept in the ${charger.source}`),
    [...charger.problems, charger.backend?.problem].filter(Boolean).map((text) => h("p", { class: "banner warn" }, `▲ ${text}`)),
    charger.caps.length > 0 && h("p", { class: "muted" }, `Capped by ${count(charger.caps.length, "charging profile")} from the ${[...new Set(charger.caps.map((cap) => cap.source))].join(" and the ")}.`),
    h("div", { class: "fields" },
      !readOnly && [
        button("Reset", asked("A reset may end the sessions on this charger. Reset it?", () => order("Reset", { type: "Soft" })), { disabled: !charger.online }),
        charger.problems.length > 0 && button("Dismiss problems", () => attempt(() => api(`${path}/problems`, "DELETE"))),
        charger.backend?.set_aside > 0 && button(`Send ${count(charger.backend.set_aside, "refused message")} again`, () => attempt(() => api(`${path}/set-aside`, "POST").then(() => "Sending"))),
        removable && !(charger.retired && charger.online) && button("Remove", asked(charger.online ? "It will take no new car. Remove it?" : "Its share goes to other cars. Is it switched off?", remove)),
        h("a", { href: `${base}/qr?charger=${encodeURIComponent(charger.id)}`, target: "_blank" }, "Print its QR code"),
      ],
      h("a", { href: `#test/${encodeURIComponent(charger.id)}` }, "Its last test")));
}

function connectorCard(base, path, number, order) {
  const [state, car, plot, actions] = [h("span"), h("div"), h("div"), h("div", { class: "fields" })];
  const act = (words, action, payload, more) => button(words, () => attempt(() => order(action, payload)), more);
  const test = (id) => attempt(() => api(`${path}/test?connector=${number}`, "POST").then(() => ((location.hash = `test/${encodeURIComponent(id)}`), "Testing")));
  let chart, charted;

  async function update(site, charger, connector) {
    const session = site.sessions.find((each) => each.id === connector.session), out = connector.status === "Unavailable";
    show(state, [connector.status, charger.online], () => pill(charger.online ? PLAIN[connector.status] ?? connector.status ?? "Not known" : "Not known", out ? "warn" : ""));
    show(car, session ?? null, () => !session ? h("p", { class: "muted" }, "No session is running.") : [
      h("p", {}, sessionLink(session.id, `Session ${session.id}`), ` · ${session.driver ?? session.id_tag} · since ${stamp(session.started).slice(11)}`),
      h("p", { class: "figure" }, `${fixed(session.power_kw)} of ${fixed(session.limit_kw)} kW · ${fixed(session.energy_kwh)} kWh`),
      h("p", { class: "muted" }, session.reason),
    ]);
    show(actions, [session?.id, out, charger.online], () => !readOnly && charger.online && [
      session ? act("Stop", "RemoteStopTransaction", { transactionId: session.id }, { class: "primary" })
        : !out && form(({ tag }) => order("RemoteStartTransaction", { connectorId: number, idTag: tag.trim() }),
          field("For the tag", h("input", { name: "tag", value: "operator", size: 10, maxlength: 20, required: true })), h("button", { class: "primary" }, "Start")),
      act("Unlock", "UnlockConnector", { connectorId: number }),
      act(out ? "Put in service" : "Take out of service", "ChangeAvailability", { connectorId: number, type: out ? "Operative" : "Inoperative" }),
      session && button("Test this charger", () => test(charger.id)),
      button("Renew the driver's link", () => confirm("The printed code will stop working. Renew it?") &&
        attempt(() => api(`${path}/connectors/${number}/link`, "POST").then(() => "Renewed: print the new code")), { class: "quiet" }),
    ]);
    if (charted !== session?.id) {
      chart = (charted = session?.id) && storyChart(base, charted, false);
      plot.replaceChildren(...(chart ? [chart.node] : []));
    }
    if (chart) await chart.update(site, session);
  }
  return { node: card([`Connector ${number}`, state], car, plot, actions), update };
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
  return card("Any OCPP command", form(submit, field("Action", action), h("button", {}, "Send"),
    h("label", { class: "wide" }, "Payload", payload)), reply);
}

function configuration(send, order) {
  const node = h("div", { class: "scrolls" }, h("p", { class: "muted" }, "These settings live on the charger, and are read while it is online."));
  let asked = false;
  function editor({ key, value }) {
    const onchange = ({ target }) => attempt(() => order("ChangeConfiguration", { key, value: target.value }).then(
      (said) => ((value = target.value), said), (error) => ((target.value = value ?? ""), Promise.reject(error))));
    return h("input", { value, "aria-label": key, maxlength: 500, onchange });
  }
  async function read() {
    const keys = [(await send("GetConfiguration", {})).configurationKey ?? []].flat();
    node.replaceChildren(table(SETTINGS, h("tbody", {}, keys.map((each) =>
      row(SETTINGS, [String(each.key), each.readonly ? h("code", {}, String(each.value ?? "")) : editor(each)])))));
    return "Read";
  }
  function readOnce() {
    if (!asked) read().catch((error) => node.replaceChildren(h("p", { class: "muted" }, `They could not be read: ${error.message}.`)));
    asked = true;
  }
  return { node: card(["Settings", button("Read again", () => attempt(read))], node), readOnce };
}
