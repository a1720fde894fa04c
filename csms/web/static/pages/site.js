// Looking after the site itself: its file, its alerts, and the dimming signal.
import { api } from "../lib/api.js";
import { button } from "../lib/controls.js";
import { stamp } from "../lib/format.js";
import { about, card, list, note, pill } from "../lib/parts.js";
import { h } from "../lib/view.js";
import { dimmingCard } from "../routine/dimming.js";

export const site = {
  // The record needs the database, and alerts are wanted most when that is away.
  load: ({ base }) =>
    Promise.all([api(`${base}/alerts`), api(`${base}/dimming?limit=10`).catch(() => null)]),
  draw: (page, [alerts, dimming]) => [
    fileCard(page),
    alertsCard(page.base, alerts),
    dimming && dimmingCard(page.base, dimming),
  ],
};

// A failure stays until the file has been read, from here or from anywhere else.
function fileCard({ base, site: live, state }) {
  async function reload() {
    state.failure = null;
    try {
      const { retired } = await api(`${base}/reload`, "POST");
      const counted = retired.length
        ? ` Still counted until they draw nothing: ${retired.join(", ")}.`
        : "";
      return `The site file has been read.${counted}`;
    } catch (error) {
      if (error.status !== 422) throw error;
      state.failure = { text: `Nothing has changed. ${error.message}`, readAt: live.file_read_at };
    }
  }
  return card(
    ["Site file", about.operates && button("Reload the site file", reload, { class: "primary" })],
    note(
      "Edit the file on the server, then reload it. Chargers stay connected, and a file with a mistake changes nothing.",
    ),
    note(`It was last read at ${stamp(live.file_read_at)}.`),
    state.failure?.readAt === live.file_read_at &&
      h("p", { class: "banner bad", role: "alert" }, state.failure.text),
  );
}

function alertsCard(base, { items, receivers }) {
  async function test() {
    const failed = (await api(`${base}/alerts/test`, "POST")).receivers.filter(
      (each) => !each.works,
    );
    if (failed.length)
      throw new Error(`Not delivered to ${failed.map((each) => each.name).join(", ")}.`);
    return "Sent";
  }
  if (!receivers.length) {
    return card(
      "Alerts",
      note(
        "Nobody is told when something goes wrong. Add urls under [alerts] in the site file, and reload it.",
      ),
    );
  }
  return card(
    ["Alerts", about.operates && button("Send a test", test)],
    list(["Since", "Alert"], items, "No alert is open.", (each) => [stamp(each.since), each.text]),
    receivers.map(({ name, works }) => h("p", {}, `${name} `, receiverPill(works))),
  );
}

function receiverPill(works) {
  if (works == null) return pill("Not tried yet");
  return works
    ? pill("✓ Took its last message", "good")
    : pill("✕ Did not take its last message", "bad");
}
