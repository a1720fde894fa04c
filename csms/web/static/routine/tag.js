// One tag's usual times, and its driver's private link.
import { api } from "../lib/api.js";
import { button, input } from "../lib/controls.js";
import { actions, card, note, warning } from "../lib/parts.js";
import { usualEditor } from "../lib/usual.js";
import { h } from "../lib/view.js";

export function routineCards({ base, state }, known) {
  const name = known.driver ?? known.tag;
  const tag = encodeURIComponent(known.tag);
  const change = (values) => api(`${base}/tags/${tag}`, "PATCH", values).then(() => "Saved");
  const missed = known.must_come
    ? ["It counts as missing if it is not plugged in in time.", "Let it stay away"]
    : [
        known.must_come === false
          ? "It may stay away, and is then not reported."
          : "It counts as missing only for a row of the timetable.",
        "Always expect it",
      ];
  return h(
    "div",
    { class: "split even", key: known.tag },
    card(
      `Usual times of ${name}`,
      usualEditor(known.usual ?? [], (usual) => change({ usual }), { withArrival: true }),
      actions(
        note(missed[0]),
        button(missed[1], () => change({ must_come: !known.must_come }), {
          key: `${known.must_come}`,
        }),
      ),
    ),
    linkCard(`${base}/tag-links/${tag}`, state, known, name),
  );
}

function linkCard(path, state, known, name) {
  const ask = (method, text) => async () => {
    state.link = { tag: known.tag, ...(await api(path, method)) };
    return text;
  };
  const shown = known.has_link && state.link?.tag === known.tag && state.link;
  const question = "The present link stops working. Go on?";
  return card(
    `Private link for ${name}`,
    note(
      "With it, the driver sees their sessions and costs, and sets their usual times. It ends if the tag gets another driver.",
    ),
    shown?.url &&
      input("link", { key: shown.url, value: shown.url, readonly: true, "aria-label": "Link" }),
    shown?.warning && warning(shown.warning),
    known.has_link
      ? actions(
          !shown?.url && button("Show the link", ask("GET")),
          button("Make a new one", ask("POST", "The old link has ended"), { question }),
          button("Revoke", ask("DELETE", "The link has ended"), { question }),
        )
      : actions(button("Make a link", ask("POST"), { key: "first" })),
  );
}
