// The page behind a connector's QR code.
import { api } from "../lib/api.js";
import { note } from "../lib/parts.js";
import { h } from "../lib/view.js";
import { t } from "../lib/words.js";
import { begin, brand, PATH, presentCar, section, summary } from "./visit.js";

let latest;

async function load() {
  const found = await api(`${PATH}/session`);
  return () => {
    latest = found;
  };
}

const vacant = () => [
  section(
    h("h1", {}, t("No car is charging here")),
    note(t("Plug in and start a session. This page follows by itself.")),
  ),
  latest.last && summary(latest.last, latest.now),
];

const draw = () =>
  h(
    "main",
    {},
    brand(latest?.connector ? `${latest.charger} · ${latest.connector}` : latest?.charger),
    latest && (latest.session ? presentCar(latest) : vacant()),
  );

begin(load, draw);
