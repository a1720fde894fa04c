// One charger: its connectors first, then its settings, and raw commands and frames.
import { api } from "../lib/api.js";
import { button, field, form, input, submit } from "../lib/controls.js";
import { clock, count, fixed, power } from "../lib/format.js";
import {
  about,
  actions,
  card,
  code,
  list,
  note,
  pill,
  sessionLink,
  warning,
} from "../lib/parts.js";
import { h } from "../lib/view.js";
import { adoptedCard, backendLink, isOut, model, rating, stateWords, status } from "./chargers.js";
import { loadStory, storyChart } from "./session.js";
import { loadTools, toolCards } from "./tools.js";

const STATE_KINDS = { faulted: "bad", out_of_service: "warn" };
const pathOf = ({ base, argument }) => `${base}/chargers/${encodeURIComponent(argument)}`;
const sessionsOf = ({ site, argument }) =>
  site.sessions.filter((each) => each.charger === argument);

export const charger = {
  under: "chargers",

  // Its buttons work while the database is away, so it does without what that holds.
  async load(page) {
    const path = pathOf(page);
    const optional = (fetching) => fetching.catch(() => null);
    const stories = sessionsOf(page).map(async (each) => [
      each.id,
      await optional(loadStory(page, each)),
    ]);
    const [found, messages, ...told] = await Promise.all([
      api(path),
      optional(api(`${path}/messages?limit=40`)),
      ...stories,
    ]);
    if (about.operates) await loadTools(path, page.state, found);
    return { found, messages, stories: new Map(told) };
  },

  draw(page, { found, messages, stories }) {
    const path = pathOf(page);
    return [
      heading(page, found),
      h(
        "div",
        { class: "connectors" },
        found.connectors.map((each) => connectorCard(page, found, each, stories)),
      ),
      about.operates && found.adopted_as && adoptedCard(path, page.site, found),
      about.operates && h("div", { class: "split even" }, toolCards(path, page.state)),
      card(
        "Messages",
        list(
          ["Time", "Direction", "Action", "Frame"],
          messages?.items ?? [],
          messages ? "None yet." : "They cannot be read just now.",
          (each) => [
            each.time.slice(11, 19),
            each.incoming ? "→ in" : "← out",
            each.action,
            code(each.frame),
          ],
        ),
      ),
    ];
  },
};

// Returns the charger's answer, or throws it. The last one stays on the page.
async function give(page, words, order) {
  const keep = (text) => {
    page.state.answer = `${words}, at ${page.site.now.slice(11, 16)}. ${text}`;
    return text;
  };
  const { accepted, postponed, word } = await api(`${pathOf(page)}/orders`, "POST", order).catch(
    (error) => {
      throw new Error(keep(error.message));
    },
  );
  const text = word
    ? `The charger answered: ${word}.`
    : "The charger's answer says neither yes nor no.";
  if (!accepted) throw new Error(keep(text));
  return keep(postponed ? `${text} It will do so once the car has left.` : text);
}

const orderButton = (page, words, order, more) =>
  button(words, () => give(page, words, order), more);

function heading(page, found) {
  const sources = [...new Set(found.caps.map((cap) => cap.source))];
  const id = encodeURIComponent(found.id);
  const speaks = found.protocol ? ` · ${found.protocol.replace("ocpp", "OCPP ")}` : "";
  const meters = found.metered ? page.site.meters.filter((meter) => meter.state !== "reading") : [];
  return card(
    [found.id, h("span", {}, status(found), found.backend && backendLink(found.backend))],
    note(
      `${model(found)}${speaks} · ${rating(found)} on ${found.wiring} · kept in the ${found.source}`,
    ),
    [...found.problems, found.backend?.problem].filter(Boolean).map((text) => warning(text)),
    meters.map(({ name, state, why }) =>
      warning(`The meter${name ? ` on ${name}` : ""} is ${state}. ${why ?? ""}`),
    ),
    found.caps.length > 0 &&
      note(
        `Capped by ${count(found.caps.length, "charging profile")} from the ${sources.join(" and the ")}.`,
      ),
    actions(
      about.operates && chargerButtons(page, found),
      h("a", { href: `#test/${id}` }, "Its last test"),
      found.metered && h("a", { href: `#meter-test/${id}` }, "Its last meter test"),
    ),
    page.state.answer && h("p", { class: "answer" }, page.state.answer),
  );
}

function chargerButtons(page, found) {
  const path = pathOf(page);
  const refused = found.backend?.set_aside;
  const removable = found.retired ? !found.online : found.source === "database";
  async function remove() {
    await api(`${path}?switched_off=${!found.online}`, "DELETE");
    location.hash = "chargers";
    return found.online ? "It takes no new car, and goes once it allows nothing" : "Removed";
  }
  const then = (text, route, method) => () => api(`${path}/${route}`, method).then(() => text);
  return [
    orderButton(
      page,
      "Reset",
      { order: "reset" },
      {
        disabled: !found.online,
        question: "A reset may end the sessions on this charger. Reset it?",
      },
    ),
    found.out_of_service &&
      found.online &&
      orderButton(page, "Put the charger in service", { order: "put in service", connector: 0 }),
    found.dismissible_problems > 0 &&
      button("Dismiss problems", then("Dismissed", "problems", "DELETE")),
    refused > 0 && [
      button(
        `Send ${count(refused, "refused message")} again`,
        then("They wait to be sent", "set-aside", "POST"),
      ),
      button("Discard them", then("Discarded", "set-aside", "DELETE"), {
        question: "The back end will never hear of these messages. Discard them?",
      }),
    ],
    removable &&
      button("Remove", remove, {
        question: found.online
          ? "It will take no new car. Remove it?"
          : "Its share goes to other cars. Is it switched off?",
      }),
    h(
      "a",
      { href: `${page.base}/qr?charger=${encodeURIComponent(found.id)}`, target: "_blank" },
      "Print its QR code",
    ),
  ];
}

function connectorCard(page, found, connector, stories) {
  const session = sessionsOf(page).find((each) => each.id === connector.session);
  const waiting = sessionsOf(page).find(
    (each) => each.stopped && each.connector === connector.number,
  );
  const words = found.online && stateWords(connector);
  const story = stories.get(session?.id);
  return card(
    [
      `Connector ${connector.number}`,
      words ? pill(words, STATE_KINDS[connector.state]) : pill("Not known"),
    ],
    connector.leaving_service &&
      warning("It has agreed to go out of service, and has not done so yet."),
    session
      ? describe(session, page.site.now)
      : note(
          waiting ? `Its car waits for a new session. ${waiting.reason}` : "No session is running.",
        ),
    story && storyChart(`connector ${connector.number}`, story, page.site.timezone, false),
    about.operates && found.online && actions(connectorButtons(page, found, connector, session)),
  );
}

function describe(session, now) {
  const flowing =
    session.power_state === "known"
      ? `${fixed(session.power_kw)} of ${fixed(session.limit_kw)} kW`
      : power(session, now);
  return [
    h(
      "p",
      {},
      sessionLink(session.id, `Session ${session.id}`),
      ` · ${session.driver ?? session.id_tag} · since ${clock(session.started, now)}`,
    ),
    h("p", { class: "figure" }, `${flowing} · ${fixed(session.energy_kwh)} kWh`),
    note(session.reason),
  ];
}

function connectorButtons(page, found, state, session) {
  const path = pathOf(page);
  const connector = state.number;
  const save = ({ tag }) => give(page, "Start", { order: "start", connector, tag: tag.trim() });
  const renew = () =>
    api(`${path}/connectors/${connector}/link`, "POST").then(() => "Renewed: print the new code");
  const test = (kind) => async () => {
    await api(`${path}/${kind}?connector=${connector}`, "POST");
    location.hash = `${kind}/${encodeURIComponent(found.id)}`;
  };
  return [
    session &&
      orderButton(
        page,
        "Stop",
        { order: "stop", session: session.id },
        { key: session.id, class: "primary" },
      ),
    !(session || isOut(state) || found.out_of_service) &&
      form(
        { save, keep: true },
        field("For the tag", input("tag", { value: "operator", size: 10, required: true })),
        submit("Start"),
      ),
    orderButton(page, "Unlock", { order: "unlock", connector }),
    isOut(state)
      ? orderButton(page, "Put in service", { order: "put in service", connector }, { key: "in" })
      : orderButton(page, "Take out of service", { order: "take out of service", connector }),
    session && button("Test this charger", test("test")),
    session && found.metered && button("Test the meter", test("meter-test")),
    button("Renew the driver's link", renew, {
      class: "quiet",
      question: "The printed code will stop working. Renew it?",
    }),
  ];
}
