// Looking after the site itself: its file, and its alerts.
import { api } from "../lib/api.js";
import { attempt, button, card, h, list, pill, readOnly, show } from "../lib/dom.js";
import { stamp } from "../lib/format.js";

export function sitePage(base) {
  const outcome = h("p", { role: "status" });
  const alerts = h("div", { class: "stack" });

  async function reload() {
    try {
      const { retired } = await api(`${base}/reload`, "POST");
      outcome.className = "banner good";
      outcome.textContent = `The site file has been read.${retired.length ? ` Still counted until they draw nothing: ${retired.join(", ")}.` : ""}`;
    } catch (error) {
      outcome.className = "banner bad";
      outcome.textContent =
        error.status === 422 ? `Nothing has changed. ${error.message}` : error.message;
    }
  }
  async function test() {
    const failed = (await api(`${base}/alerts/test`, "POST")).receivers.filter(
      (each) => !each.works,
    );
    if (failed.length)
      throw new Error(`Not delivered to ${failed.map((each) => each.name).join(", ")}`);
    return "Sent";
  }
  const update = async () =>
    show(alerts, await api(`${base}/alerts`), ({ items, receivers }) =>
      !receivers.length
        ? h(
            "p",
            { class: "muted" },
            "Nobody is told when something goes wrong. Add urls under [alerts] in the site file, and reload it.",
          )
        : [
            list(["Since", "Alert"], items, "Nothing is wrong.", (each) => [
              stamp(each.since),
              each.text,
            ]),
            ...receivers.map(({ name, works }) => h("p", {}, `${name} `, receiverPill(works))),
          ],
    );
  return {
    node: h(
      "div",
      { class: "stack" },
      card(
        ["Site file", !readOnly && button("Reload the site file", reload, { class: "primary" })],
        h(
          "p",
          { class: "muted" },
          "Edit the file on the server, then reload it. Chargers stay connected, and a file with a mistake changes nothing.",
        ),
        outcome,
      ),
      card(["Alerts", !readOnly && button("Send a test", () => attempt(test))], alerts),
    ),
    update,
  };
}

function receiverPill(works) {
  if (works == null) return pill("Not tried yet");
  return works
    ? pill("✓ Took its last message", "good")
    : pill("✕ Did not take its last message", "bad");
}
