// The result of a charger's test, or of a meter's, as a page to print.
import { api } from "../lib/api.js";
import { button, card, h, list, pill, show } from "../lib/dom.js";
import { stamp } from "../lib/format.js";
import { chargerLink, model } from "./chargers.js";

const MARKS = {
  passed: ["✓ Passed", "good"],
  failed: ["✕ Failed", "bad"],
  "not tested": ["– Not tested", ""],
};

export const testPage = (base, id) => reportPage(base, id, "test", `Test of ${id}`);
export const meterTestPage = (base, id) =>
  reportPage(base, id, "meter-test", `Test of the meter above ${id}`);

function reportPage(base, id, kind, title) {
  const node = h("div");
  const path = `${base}/chargers/${encodeURIComponent(id)}/${kind}`;
  const update = async (site) =>
    show(node, await api(path), (report) => {
      if (!report)
        return card(
          title,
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
        [title, verdict(report, results)],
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
        report.keys?.length > 0 && [
          h("p", {}, `Write this into ${meterTable(report)}, reload, and test again:`),
          h("pre", {}, report.keys.join("\n")),
        ],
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
              { href: path, download: kind === "test" ? "charger-test.json" : "meter-test.json" },
              "Download the report, which holds no secrets",
            ),
          ],
          chargerLink(id),
        ),
      );
    });
  return { node, update };
}

function meterTable({ circuit }) {
  return circuit ? `the meter's table of the circuit ${circuit}` : "the site file's [meter]";
}

function verdict(report, results) {
  if (report.running) return pill("● Testing, for a few minutes");
  if (results.includes("failed")) return pill(...MARKS.failed);
  if (!results.includes("passed")) return pill(...MARKS["not tested"]);
  return pill(results.includes("not tested") ? "✓ Passed, as far as tested" : "✓ Passed", "good");
}
