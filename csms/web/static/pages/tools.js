// The two tools on a charger's page that speak OCPP itself: its settings, and any command.
import { api, everything } from "../lib/api.js";
import { button, field, form, inPlace, input, select, submit } from "../lib/controls.js";
import { duration } from "../lib/format.js";
import { redraw } from "../lib/live.js";
import { card, code, list, note } from "../lib/parts.js";
import { h } from "../lib/view.js";

const SAVED = { Accepted: "", RebootRequired: " It applies after a reset." };

const send = (path, action, payload) => api(`${path}/commands/${action}`, "POST", payload);

// A station has hundreds of variables. These are the ones that bear on load management.
const VARIABLES = Object.entries({
  SmartChargingCtrlr: ["Enabled", "RateUnit", "ProfileStackLevel", "Phases3to1"],
  SampledDataCtrlr: [
    "TxUpdatedInterval",
    "TxUpdatedMeasurands",
    "TxStartedMeasurands",
    "TxEndedMeasurands",
  ],
  TxCtrlr: ["TxStartPoint", "TxStopPoint", "EVConnectionTimeOut", "StopTxOnInvalidId"],
  AuthCtrlr: ["AuthorizeRemoteStart", "LocalAuthorizeOffline", "LocalPreAuthorize"],
  LocalAuthListCtrlr: ["Enabled"],
}).flatMap(([component, names]) => names.map((name) => `${component}.${name}`));

function address(key) {
  const [component, name] = key.split(".");
  return { component: { name: component }, variable: { name } };
}

// How each protocol reads all settings, and changes one.
const SETTINGS = {
  "ocpp1.6": {
    read: async (path) =>
      [(await send(path, "GetConfiguration", {})).configurationKey ?? []].flat(),
    change: async (path, key, value) =>
      (await send(path, "ChangeConfiguration", { key, value })).status,
  },
  "ocpp2.0.1": {
    async read(path) {
      const getVariableData = VARIABLES.map(address);
      const { getVariableResult } = await send(path, "GetVariables", { getVariableData });
      return [getVariableResult]
        .flat()
        .filter((each) => each?.attributeStatus === "Accepted")
        .map((each) => ({
          key: `${each.component?.name}.${each.variable?.name}`,
          value: each.attributeValue,
        }));
    },
    async change(path, key, attributeValue) {
      const setVariableData = [{ ...address(key), attributeValue }];
      const { setVariableResult } = await send(path, "SetVariables", { setVariableData });
      return setVariableResult?.[0]?.attributeStatus;
    },
  },
};

// The page does not wait for the charger.
export async function loadTools(path, state, { online, protocol }) {
  const spoken = protocol ?? "ocpp1.6";
  if (state.protocol !== spoken) {
    const commands = await everything(`/api/commands?protocol=${spoken}`);
    Object.assign(state, { protocol: spoken, commands, settings: null, asked: false });
  }
  if (!online || state.asked) return;
  state.asked = true;
  readSettings(path, state)
    .catch(() => {})
    .then(redraw);
}

async function readSettings(path, state) {
  try {
    state.settings = await SETTINGS[state.protocol].read(path);
    state.unread = null;
    state.readAt = Date.now();
    return "Read";
  } catch (error) {
    state.settings = null;
    state.unread = `They could not be read. ${error.message}`;
    throw error;
  }
}

export const toolCards = (path, state) => [settingsCard(path, state), commandsCard(path, state)];

function settingsCard(path, state) {
  const ifNone = state.settings
    ? "It lists none."
    : "These settings live on the charger, and are read while it is online.";
  const cells = (each) => [
    String(each.key),
    each.readonly ? code(String(each.value ?? "")) : editor(path, state, each),
  ];
  return card(
    ["Settings", button("Read again", () => readSettings(path, state))],
    state.settings && note(`As they were ${duration((Date.now() - state.readAt) / 1000)} ago.`),
    h(
      "div",
      { class: "scrolls" },
      list(["Key", "Value"], state.settings ?? [], state.unread ?? ifNone, cells, (each) =>
        String(each.key),
      ),
    ),
  );
}

function editor(path, state, setting) {
  async function save(value) {
    const status = await SETTINGS[state.protocol].change(path, setting.key, value);
    const text = `The charger answered: ${status}.`;
    if (!Object.hasOwn(SAVED, status)) throw new Error(text);
    setting.value = value;
    return text + SAVED[status];
  }
  return inPlace(
    save,
    input("setting", { value: setting.value, "aria-label": setting.key, maxlength: 500 }),
  );
}

function parsed(text) {
  try {
    return JSON.parse(text);
  } catch {
    throw new Error("The payload is not JSON. Check its quotes, commas and brackets.");
  }
}

function commandsCard(path, state) {
  const chosen = state.commands.find((each) => each.action === state.action) ?? state.commands[0];
  async function save(values) {
    state.reply = null;
    const answer = await send(path, values.command, parsed(values.payload));
    state.reply = JSON.stringify(answer, null, 1);
    return `The charger answered${typeof answer.status === "string" ? `: ${answer.status}` : ""}.`;
  }
  function onchange({ target }) {
    Object.assign(state, { action: target.value, reply: null });
    redraw();
  }
  const payload = h(
    "textarea",
    { key: chosen.action, name: "payload", rows: 4, spellcheck: "false" },
    JSON.stringify(chosen.example, null, 1),
  );
  return card(
    "Any OCPP command",
    form(
      { save, keep: true },
      field(
        "Action",
        select(
          "command",
          state.commands.map((each) => [each.action]),
          chosen.action,
          { onchange },
        ),
      ),
      submit("Send", {}),
      field("Payload", payload, { class: "wide" }),
    ),
    h("pre", { "aria-live": "polite" }, state.reply),
  );
}
