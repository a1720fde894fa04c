import { api, everything } from "../lib/api.js";
import { card, field, form, h, pill, readOnly, row, show, table } from "../lib/dom.js";
import { stamp } from "../lib/format.js";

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

// For a state that Taper does not know, the charger's own word. Null if it has reported none.
export const stateWords = (connector) => STATES[connector.state] ?? connector.status;

export const chargerLink = (id) => h("a", { href: `#charger/${encodeURIComponent(id)}` }, id);

export const sessionLink = (id, words = id) => h("a", { href: `#session/${id}` }, words);

export function backendLink({ connected, problem, backlog, set_aside: setAside }) {
  const words = [
    connected ? "⇄ Back end" : "○ No back end",
    backlog && `${backlog} waiting`,
    setAside && `${setAside} refused`,
  ];
  const usual = connected ? "good" : "";
  return pill(words.filter(Boolean).join(", "), problem || setAside ? "warn" : usual);
}

export function status(charger) {
  if (!charger.online) return pill("○ Offline", "bad");
  const words = charger.connectors.map((each) => stateWords(each) ?? "Online").join(", ");
  if (charger.connectors.some((each) => each.state === "faulted")) return pill(`✕ ${words}`, "bad");
  return charger.faulted ? pill(`✕ ${words}, with a fault`, "bad") : pill(`● ${words}`, "good");
}

export const model = (charger) =>
  [charger.vendor, charger.model, charger.firmware].filter(Boolean).join(" ") || "–";

export const rating = (charger) =>
  charger.kind === "dc" ? `${charger.max_kw} kW DC` : `${charger.max_a} A`;

export function howToConnect(site) {
  const { scheme, port } = document.body.dataset;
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
        h("code", {}, `${scheme}://${location.hostname}:${port}/ocpp/${encodeURIComponent(site)}`),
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

export function chargers(base) {
  const unknown = h("div", { class: "stack" });
  const list = h("div");
  const codes =
    !readOnly && h("a", { href: `${base}/qr`, target: "_blank" }, "Print the drivers' QR codes");
  const known = card(["Chargers", codes], list);

  async function update(site) {
    const [items, strangers] = await Promise.all([
      everything(`${base}/chargers`),
      everything(`${base}/unknown-chargers`),
    ]);
    const circuits = [...new Set(site.circuits.map((each) => each.name))];
    known.hidden = !items.length;
    show(unknown, [strangers.map(({ id }) => id).sort(), items.length], () => [
      !items.length && howToConnect(site.name),
      ...strangers.map((stranger) => adoption(base, stranger, circuits)),
    ]);
    const cells = items.toSorted((a, b) => Boolean(b.problems.length) - Boolean(a.problems.length));
    show(
      list,
      cells.map((each) => ({
        ...each,
        connectors: each.connectors.map(({ state, status }) => ({ state, status })),
      })),
      (shown) =>
        table(
          HEADERS,
          h(
            "tbody",
            {},
            shown.map((charger) =>
              row(HEADERS, [
                chargerLink(charger.id),
                [status(charger), charger.backend && backendLink(charger.backend)],
                model(charger),
                `${rating(charger)}, ${charger.wiring}${charger.circuit ? `, ${charger.circuit}` : ""}`,
                charger.source,
                charger.problems.map((text) => h("p", {}, `▲ ${text}`)),
              ]),
            ),
          ),
        ),
    );
  }
  return { node: h("div", { class: "stack" }, unknown, known), update };
}

function adoption(base, { id, tried }, circuits) {
  async function adopt({ most, unit, ...rest }) {
    const given = Object.fromEntries(Object.entries(rest).filter(([, value]) => value));
    await api(`${base}/chargers`, "POST", {
      id,
      ...(unit === "dc" ? { kind: "dc", max_kw: Number(most) } : { max_a: Number(most) }),
      ...given,
    });
    return `${id} is adopted, and connects at its next try`;
  }
  return card(
    [`New charger: ${id}`, h("span", { class: "muted" }, `Tried to connect at ${stamp(tried)}`)],
    !readOnly &&
      form(
        adopt,
        field(
          "Rating",
          h("input", {
            name: "most",
            type: "number",
            value: 32,
            min: 2,
            step: "any",
            required: true,
          }),
        ),
        field(
          "Unit",
          h(
            "select",
            { name: "unit" },
            h("option", { value: "ac" }, "A, AC"),
            h("option", { value: "dc" }, "kW, DC"),
          ),
        ),
        circuits.length > 1 &&
          field(
            "Circuit",
            h(
              "select",
              { name: "circuit" },
              circuits.map((name) => h("option", { value: name ?? "" }, name ?? "Grid connection")),
            ),
          ),
        field("Wiring", h("input", { name: "wiring", placeholder: "L1L2L3 or L1-L2", size: 14 })),
        field(
          "Password",
          h("input", {
            name: "password",
            type: "password",
            autocomplete: "new-password",
            placeholder: "none",
          }),
        ),
        h("button", { class: "primary" }, "Adopt"),
      ),
    h(
      "p",
      { class: "muted" },
      "An adopted charger is kept in the database. The site file is never changed, and wins if it lists the same id.",
    ),
  );
}
