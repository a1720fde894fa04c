// The operator's own limit: on every page while it holds.
import { api } from "../lib/api.js";
import { button, field, form, numberInput, submit } from "../lib/controls.js";
import { typedNumber } from "../lib/format.js";
import { about, warning } from "../lib/parts.js";

export function ownLimit({ base, site }) {
  if (site.operator_limit_a == null) return null;
  const amps = Number(site.operator_limit_a.toFixed(1));
  const lift = () => api(`${base}/limit`, "DELETE").then(() => "Limit lifted");
  return warning(
    `The operator's limit holds the chargers to ${amps} A together, until it is lifted.`,
    about.operates && button("Lift", lift),
  );
}

export function limitForm({ base, site }) {
  async function save({ amps }) {
    await api(`${base}/limit`, "PUT", { limit_a: typedNumber(amps) });
    return "Limit set";
  }
  const value = site.operator_limit_a && Number(site.operator_limit_a.toFixed(1));
  return form(
    { save },
    field("Your limit, A", numberInput("amps", { value, required: true, placeholder: "none" })),
    submit("Set", {}),
  );
}
