// The result of a charger's test, as a page to print.
import { api } from "../lib/api.js";
import { button, card, h, list, pill, show } from "../lib/dom.js";
import { stamp } from "../lib/format.js";
import { chargerLink, model } from "./chargers.js";

const MARKS = {
  passed: ["✓ Passed", "good"],
  failed: ["✕ Failed", "bad"],
  "not tested": ["– Not tested", ""],
};

export function testPage(base, id) {
  const node = h("div");
  const path = `${base}/chargers/${encodeURIComponent(id)}/test`;
  const update = async (site) =>
    show(node, await api(path), (report) => {
      if (!report)
        return card(
          `Test of ${id}`,
          h(
            "p",
            {},
            "It has not been tested. Plug in a car, and begin the test on the page of ",
            chargerLink(id),
            ".",
          ),
        );
      const results = report.steps.map((step) => step.result);
      const present = results.indexOf(null);
      return card(
        [`Test of ${id}`, verdict(report, results)],
        h(
          "p",
          {},
          `${site.name} · connector ${report.connector} · ${model(report)} · ${report.max_a} A on ${report.wiring} · ${stamp(report.time)} · Taper ${report.taper}`,
        ),
        list(["Step", "Result", "What was seen"], report.steps, "", (step, place) => [
          step.title,
          step.result ? pill(...MARKS[step.result]) : place === present && pill("● Now"),
          step.text,
        ]),
        report.problems.map((text) => h("p", { class: "banner warn" }, `▲ ${text}`)),
        h(
          "p",
          { class: "muted" },
          "The steps are judged by the charger's own readings. This is no electrical safety test.",
        ),
        h("p", { class: "signature" }, "Tested by, date and signature"),
        h(
          "div",
          { class: "fields no-print" },
          !report.running && [
            button("Print", () => print(), { class: "primary" }),
            h(
              "a",
              { href: path, download: "charger-test.json" },
              "Download the report, which holds no secrets",
            ),
          ],
          chargerLink(id),
        ),
      );
    });
  return { node, update };
}

function verdict(report, results) {
  if (report.running) return pill("● Testing, for a few minutes");
  if (results.includes("failed")) return pill(...MARKS.failed);
  return pill(results.includes("not tested") ? "✓ Passed, as far as tested" : "✓ Passed", "good");
}
