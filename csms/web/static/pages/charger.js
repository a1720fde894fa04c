// One charger: its connectors first, then its test, its settings, and raw commands and frames.
import { api } from "../lib/api.js";
import { attempt, button, card, field, form, h, list, pill, readOnly, show } from "../lib/dom.js";
import { count, fixed, stamp } from "../lib/format.js";
import { backendLink, model, rating, sessionLink, stateWords, status } from "./chargers.js";
import { commandsCard, settingsCard } from "./ocpp16.js";
import { storyChart } from "./session.js";

const STATE_KINDS = { faulted: "bad", out_of_service: "warn" };

export function chargerPage(base, id) {
  const path = `${base}/chargers/${encodeURIComponent(id)}`;
  const about = h("div");
  const messages = h("div");
  const plugs = h("div", { class: "connectors" });
  const connectors = new Map();
  const settings = !readOnly && settingsCard(path);

  async function update(site) {
    const [charger, page] = await Promise.all([api(path), api(`${path}/messages?limit=40`)]);
    show(about, { ...charger, connectors: charger.connectors.map((each) => each.status) }, () =>
      heading(base, path, charger),
    );
    for (const connector of charger.connectors) {
      if (!connectors.has(connector.number)) {
        connectors.set(connector.number, connectorCard(base, path, connector.number));
        plugs.append(connectors.get(connector.number).node);
      }
    }
    await Promise.all(
      charger.connectors.map((each) => connectors.get(each.number).update(site, charger, each)),
    );
    if (settings && charger.online) settings.readOnce();
    show(messages, page.items, (items) =>
      list(["Time", "Direction", "Action", "Frame"], items, "None yet.", (each) => [
        each.time.slice(11, 19),
        each.incoming ? "→ in" : "← out",
        each.action,
        h("code", {}, each.frame),
      ]),
    );
  }
  const tools = settings && h("div", { class: "split even" }, settings.node, commandsCard(path));
  return {
    node: h("div", { class: "stack" }, about, plugs, tools, card("Messages", messages)),
    update,
  };
}

// Returns what to tell the operator, or throws it.
async function give(path, order) {
  const { accepted, postponed, word } = await api(`${path}/orders`, "POST", order);
  if (!accepted) throw new Error(`The charger answered: ${word}`);
  if (postponed) return "It will, once the car has finished";
  return order.order === "unlock" ? "Unlocked" : "Done";
}

const asked = (question, work) => () => confirm(question) && attempt(work);

function heading(base, path, charger) {
  const removable = charger.retired || charger.source === "database";
  const sources = new Set(charger.caps.map((cap) => cap.source));
  async function remove() {
    await api(`${path}?switched_off=${!charger.online}`, "DELETE");
    location.hash = "chargers";
  }
  return card(
    [charger.id, h("span", {}, status(charger), charger.backend && backendLink(charger.backend))],
    h(
      "p",
      { class: "muted" },
      `${model(charger)} · ${rating(charger)} on ${charger.wiring} · kept in the ${charger.source}`,
    ),
    [...charger.problems, charger.backend?.problem]
      .filter(Boolean)
      .map((text) => h("p", { class: "banner warn" }, `▲ ${text}`)),
    charger.caps.length > 0 &&
      h(
        "p",
        { class: "muted" },
        `Capped by ${count(charger.caps.length, "charging profile")} from the ${[...sources].join(" and the ")}.`,
      ),
    h(
      "div",
      { class: "fields" },
      !readOnly && [
        button(
          "Reset",
          asked("A reset may end the sessions on this charger. Reset it?", () =>
            give(path, { order: "reset" }),
          ),
          { disabled: !charger.online },
        ),
        charger.dismissible_problems > 0 &&
          button("Dismiss problems", () => attempt(() => api(`${path}/problems`, "DELETE"))),
        charger.backend?.set_aside > 0 &&
          button(`Send ${count(charger.backend.set_aside, "refused message")} again`, () =>
            attempt(() => api(`${path}/set-aside`, "POST").then(() => "Sending")),
          ),
        charger.backend?.set_aside > 0 &&
          button(
            "Discard them",
            asked("The back end will never hear of these messages. Discard them?", () =>
              api(`${path}/set-aside`, "DELETE").then(() => "Discarded"),
            ),
          ),
        removable &&
          !(charger.retired && charger.online) &&
          button(
            "Remove",
            asked(
              charger.online
                ? "It will take no new car. Remove it?"
                : "Its share goes to other cars. Is it switched off?",
              remove,
            ),
          ),
        h(
          "a",
          { href: `${base}/qr?charger=${encodeURIComponent(charger.id)}`, target: "_blank" },
          "Print its QR code",
        ),
      ],
      h("a", { href: `#test/${encodeURIComponent(charger.id)}` }, "Its last test"),
      charger.metered &&
        h("a", { href: `#meter-test/${encodeURIComponent(charger.id)}` }, "Its last meter test"),
    ),
  );
}

function connectorCard(base, path, number) {
  const state = h("span");
  const car = h("div");
  const plot = h("div");
  const actions = h("div", { class: "fields" });
  let chart;
  let charted;

  async function update(site, charger, connector) {
    const session = site.sessions.find((each) => each.id === connector.session);
    const out = connector.state === "out_of_service";
    const words = (charger.online && stateWords(connector)) || "Not known";
    show(state, [words, connector.state], () => pill(words, STATE_KINDS[connector.state]));
    show(car, session ?? null, describe);
    show(
      actions,
      [session?.id, out, charger.online, charger.metered],
      () => !readOnly && charger.online && buttons(path, charger, number, session, out),
    );
    if (charted !== session?.id) {
      charted = session?.id;
      chart = session && storyChart(base, session.id, false);
      plot.replaceChildren(...(chart ? [chart.node] : []));
    }
    if (chart) await chart.update(site, session);
  }
  return { node: card([`Connector ${number}`, state], car, plot, actions), update };
}

function describe(session) {
  if (!session) return h("p", { class: "muted" }, "No session is running.");
  return [
    h(
      "p",
      {},
      sessionLink(session.id, `Session ${session.id}`),
      ` · ${session.driver ?? session.id_tag} · since ${stamp(session.started).slice(11)}`,
    ),
    h(
      "p",
      { class: "figure" },
      `${fixed(session.power_kw)} of ${fixed(session.limit_kw)} kW · ${fixed(session.energy_kwh)} kWh`,
    ),
    h("p", { class: "muted" }, session.reason),
  ];
}

function buttons(path, charger, connector, session, out) {
  const act = (words, order, more) => button(words, () => attempt(() => give(path, order)), more);
  const start = ({ tag }) => give(path, { order: "start", connector, tag: tag.trim() });
  const renew = () =>
    api(`${path}/connectors/${connector}/link`, "POST").then(() => "Renewed: print the new code");
  async function test(kind) {
    await api(`${path}/${kind}?connector=${connector}`, "POST");
    location.hash = `${kind}/${encodeURIComponent(charger.id)}`;
    return "Testing";
  }
  return [
    session && act("Stop", { order: "stop", session: session.id }, { class: "primary" }),
    !(session || out) &&
      form(
        start,
        field(
          "For the tag",
          h("input", { name: "tag", value: "operator", size: 10, required: true }),
        ),
        h("button", { class: "primary" }, "Start"),
      ),
    act("Unlock", { order: "unlock", connector }),
    out
      ? act("Put in service", { order: "put in service", connector })
      : act("Take out of service", { order: "take out of service", connector }),
    session && button("Test this charger", () => attempt(() => test("test"))),
    session && charger.metered && button("Test the meter", () => attempt(() => test("meter-test"))),
    button(
      "Renew the driver's link",
      asked("The printed code will stop working. Renew it?", renew),
      { class: "quiet" },
    ),
  ];
}
