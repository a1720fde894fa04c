// The result of a charger's test, or of a meter's, as a page to print.
import { api } from "../lib/api.js";
import { button } from "../lib/controls.js";
import { joined, stamp } from "../lib/format.js";
import { about, card, chargerLink, list, note, pill, warning } from "../lib/parts.js";
import { h } from "../lib/view.js";
import { model } from "./chargers.js";

const MARKS = {
  passed: ["✓ Passed", "good"],
  failed: ["✕ Failed", "bad"],
  "not tested": ["– Not tested", ""],
};

export const test = reportPage("test", "Test of", "charger-test.json");
export const meterTest = reportPage("meter-test", "Test of the meter above", "meter-test.json");

function reportPage(kind, titleWords, fileName) {
  const pathOf = ({ base, argument }) => `${base}/chargers/${encodeURIComponent(argument)}/${kind}`;

  function draw(page, report) {
    const id = page.argument;
    const title = `${titleWords} ${id}`;
    if (!report) {
      return card(
        [title, pill(...MARKS["not tested"])],
        h("p", {}, "Plug in a car, and begin the test on the page of ", chargerLink(id), "."),
      );
    }
    const present = report.steps.findIndex((step) => !step.result);
    const cancel = () => api(pathOf(page), "DELETE").then(() => "Cancelled");
    return card(
      [title, verdict(report)],
      h(
        "p",
        {},
        joined([
          page.site.name,
          `connector ${report.connector}`,
          model(report),
          `${report.max_a} A on ${report.wiring}`,
          stamp(report.time),
          `Taper ${report.taper}`,
        ]),
      ),
      list(["Step", "Result", "When", "What was seen"], report.steps, "", (step, place) => [
        step.title,
        step.result ? pill(...MARKS[step.result]) : place === present && pill("● Now"),
        step.result && stamp(step.time ?? report.time),
        step.text,
      ]),
      report.keys?.length > 0 && [
        h("p", {}, `Write this into ${meterTable(report)}, reload, and test again:`),
        h("pre", {}, report.keys.join("\n")),
      ],
      report.problems.map((text) => warning(text)),
      note(
        "The steps are judged by the charger's own readings. This is no electrical safety test.",
      ),
      h("p", { class: "signature" }, "Tested by, date and signature"),
      h(
        "div",
        { class: "fields no-print" },
        report.running && about.operates && button("Cancel the test", cancel),
        !report.running && [
          button("Print", () => print(), { class: "primary" }),
          h(
            "a",
            { href: pathOf(page), download: fileName },
            "Download the report, which holds no secrets",
          ),
        ],
        chargerLink(id),
      ),
    );
  }
  return { under: "chargers", load: (page) => api(pathOf(page)), draw };
}

function meterTable({ circuit }) {
  return circuit ? `the meter's table of the circuit ${circuit}` : "the site file's [meter]";
}

function verdict({ running, result, steps }) {
  if (running) return pill("● Testing, for a few minutes");
  if (result !== "partly tested") return pill(...MARKS[result]);
  const passed = steps.filter((step) => step.result === "passed").length;
  return pill(`▲ Partly tested: ${passed} of ${steps.length} steps passed`, "warn");
}
