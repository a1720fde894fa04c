// The list of chargers, and adopting and editing those that are not in the site file.
import { api, everything } from "../lib/api.js";
import { field, form, input, numberInput, select, submit } from "../lib/controls.js";
import { joined, stamp, typedNumber } from "../lib/format.js";
import { about, card, chargerLink, code, list, note, pill } from "../lib/parts.js";
import { h } from "../lib/view.js";

const HEADERS = ["Charger", "Status", "Model", "Wiring", "Kept in", "Problems"];
const STATES = {
  free: "Available",
  plugged_in: "Preparing",
  charging: "Charging",
  paused_by_car: "Paused by the car",
  paused_by_charger: "Waiting",
  finished: "Finishing",
  reserved: "Reserved",
  out_of_service: "Out of service",
  faulted: "Faulted",
};
const LOOPBACK = /(^|\.)localhost$|^127\.|^\[::1\]$/;

export const chargers = {
  load: ({ base }) =>
    Promise.all([everything(`${base}/chargers`), everything(`${base}/unknown-chargers`)]),

  draw({ base, site }, [items, strangers]) {
    const codes =
      about.operates &&
      h("a", { href: `${base}/qr`, target: "_blank" }, "Print the drivers' QR codes");
    const sorted = items.toSorted(
      (a, b) => Boolean(b.problems.length) - Boolean(a.problems.length),
    );
    return [
      !items.length && howToConnect(site.name),
      strangers
        .toSorted((a, b) => a.id.localeCompare(b.id))
        .map((each) => h("div", { key: each.id }, adoption(base, site, each))),
      items.length > 0 &&
        card(
          ["Chargers", codes],
          list(HEADERS, sorted, "", (charger) => [
            chargerLink(charger.id),
            [status(charger), charger.backend && backendLink(charger.backend)],
            model(charger),
            joined([rating(charger), charger.wiring, charger.circuit], ", "),
            charger.source,
            charger.problems.map((text) => h("p", {}, `▲ ${text}`)),
          ]),
        ),
    ];
  },
};

// For a state that Taper does not know, the charger's own word. Null if it has reported none.
export const stateWords = (connector) => STATES[connector.state] ?? connector.status;

export const isOut = (connector) =>
  connector.state === "out_of_service" || connector.leaving_service;

export function backendLink({ connected, problem, backlog, set_aside: setAside }) {
  const words = [
    connected ? "⇄ Back end" : "○ No back end",
    backlog && `${backlog} waiting`,
    setAside && `${setAside} refused`,
  ];
  const usual = connected ? "good" : "";
  return pill(joined(words, ", "), problem || setAside ? "warn" : usual);
}

export function status(charger) {
  if (!charger.online) return pill("○ Offline", "bad");
  const words = charger.connectors.map((each) => stateWords(each) ?? "Online").join(", ");
  if (charger.connectors.some((each) => each.state === "faulted")) return pill(`✕ ${words}`, "bad");
  if (charger.faulted) return pill(`✕ ${words}, with a fault`, "bad");
  if (charger.out_of_service) return pill("▲ Out of service", "warn");
  if (charger.connectors.some((each) => each.leaving_service))
    return pill(`▲ ${words}, leaving service`, "warn");
  return charger.connectors.some(isOut) ? pill(`▲ ${words}`, "warn") : pill(`● ${words}`, "good");
}

export const model = (charger) =>
  joined([charger.vendor, charger.model, charger.firmware], " ") || "–";

export const rating = (charger) =>
  charger.kind === "dc" ? `${charger.max_kw} kW DC` : `${charger.max_a} A`;

export function howToConnect(site) {
  const { scheme, port } = about.ocpp;
  const seen = new URL(about.publicUrl ?? location.href).hostname;
  const host = LOOPBACK.test(seen) ? "<this server's address on the network>" : seen;
  return card(
    "Connect your first charger",
    h(
      "ol",
      {},
      h("li", {}, "In the charger's settings, choose OCPP 1.6 JSON."),
      h(
        "li",
        {},
        "Set its server URL to ",
        code(`${scheme}://${host}:${port}/ocpp/${encodeURIComponent(site)}`),
        ". Most chargers add their id by themselves.",
      ),
      h(
        "li",
        {},
        "It then shows under ",
        h("a", { href: "#chargers" }, "Chargers"),
        ". Adopt it there, or list it in the site file.",
      ),
    ),
  );
}

// The fields of a charger's table, with those of `table` as they are.
function settingsFields(site, table, ifNoPassword) {
  const circuits = [...new Set(site.circuits.map((each) => each.name))];
  const options = circuits.map((name) => [name ?? "", name ?? "Grid connection"]);
  return [
    field("Rating", numberInput("most", { value: table.max_kw ?? table.max_a, required: true })),
    field(
      "Unit",
      select(
        "kind",
        [
          ["ac", "A, AC"],
          ["dc", "kW, DC"],
        ],
        table.kind ?? "ac",
      ),
    ),
    field(
      "Connectors",
      numberInput("connectors", { value: table.connectors ?? 1, required: true }),
    ),
    circuits.length > 1 && field("Circuit", select("circuit", options, table.circuit ?? "")),
    field(
      "Wiring",
      input("wiring", { value: table.wiring, placeholder: "L1L2L3 or L1-L2", size: 14 }),
    ),
    field(
      "Password",
      input("password", {
        type: "password",
        autocomplete: "new-password",
        placeholder: ifNoPassword,
      }),
    ),
  ];
}

// The keys for the fields in the second argument. Null gives a key its default.
function tableFrom(all, { most, kind, connectors, ...texts }) {
  const table = Object.fromEntries(Object.entries(texts).map(([key, text]) => [key, text || null]));
  if (connectors !== undefined) table.connectors = typedNumber(connectors);
  if (most === undefined && kind === undefined) return table;
  const figure = typedNumber(all.most);
  const dc = all.kind === "dc";
  return { ...table, kind: all.kind, max_a: dc ? null : figure, max_kw: dc ? figure : null };
}

function adoption(base, site, { id, tried }) {
  async function save(values) {
    const given = Object.entries(tableFrom(values, values)).filter(([, value]) => value != null);
    await api(`${base}/chargers`, "POST", { id, ...Object.fromEntries(given) });
    return `${id} is adopted, and connects at its next try`;
  }
  return card(
    [`New charger: ${id}`, h("span", { class: "muted" }, `Tried to connect at ${stamp(tried)}`)],
    about.operates && form({ save }, settingsFields(site, { max_a: 32 }, "none"), submit("Adopt")),
    note(
      "An adopted charger is kept in the database. The site file is never changed, and wins if it lists the same id.",
    ),
  );
}

export function adoptedCard(path, site, charger) {
  async function save(values, changes) {
    await api(path, "PATCH", tableFrom(values, changes));
    return "Saved";
  }
  const table = { max_a: charger.max_a, ...charger.adopted_as };
  return card(
    "As it was adopted",
    form({ save }, settingsFields(site, table, "as it is"), submit("Save")),
    note("A password that is typed here must also be set on the charger."),
  );
}
