// Buttons and forms. One intent is one action, and every action ends by saying how it went.
import { refresh, tell } from "./live.js";
import { h, reset } from "./view.js";

const busy = new WeakSet();

// `work` returns what to say, or throws it. Returns "done", "refused" or "unanswered".
async function attempt(control, work) {
  busy.add(control);
  control.ariaBusy = "true";
  try {
    const text = await work();
    await refresh(); // so that what is said is also seen
    if (text) tell(text);
    return "done";
  } catch (error) {
    tell(error.message, "bad");
    return error.unanswered ? "unanswered" : "refused";
  } finally {
    control.ariaBusy = null;
    busy.delete(control);
  }
}

// The second click of a double one would land on whatever the first has put there.
export function button(text, work, { question, ...attributes } = {}) {
  function onclick(event) {
    if (event.detail > 1 || busy.has(event.currentTarget)) return;
    if (!question || confirm(question)) attempt(event.currentTarget, work);
  }
  const onkeydown = (event) => event.repeat && event.key === "Enter" && event.preventDefault();
  return h("button", { type: "button", onclick, onkeydown, ...attributes }, text);
}

export const submit = (text, attributes = { class: "primary" }) =>
  h(
    "button",
    { onclick: (event) => event.detail > 1 && event.preventDefault(), ...attributes },
    text,
  );

export const field = (label, input, attributes = {}) => h("label", attributes, label, input);

export const input = (name, attributes = {}) => h("input", { name, ...attributes });

// A number field would drop a decimal comma, and so make 125 of 12,5.
export const numberInput = (name, attributes = {}) =>
  input(name, { inputmode: "decimal", autocomplete: "off", class: "number", ...attributes });

// Each option is a value and its words.
export const select = (name, options, chosen = options[0]?.[0], attributes = {}) =>
  h(
    "select",
    { name, ...attributes },
    options.map(([value, words]) =>
      h("option", { key: value, value, selected: value === chosen }, words ?? value),
    ),
  );

const valuesOf = (node) => Object.fromEntries(new FormData(node));

function isChanged(control) {
  if (control.tagName === "SELECT") return !control.selectedOptions[0]?.defaultSelected;
  if (control.type === "checkbox") return control.checked !== control.defaultChecked;
  return control.value !== control.defaultValue;
}

function changesOf(node) {
  const changed = [...node.elements].filter((each) => each.name && isChanged(each));
  return Object.fromEntries(changed.map((each) => [each.name, each.value]));
}

// `save` gets all values, those that were changed, and the form. What was typed stays until it has
// been saved, and with `keep` afterwards too.
export function form({ save, keep, revert, ...attributes }, ...children) {
  async function onsubmit(event) {
    event.preventDefault();
    const node = event.currentTarget;
    if (busy.has(node)) return;
    const sent = valuesOf(node);
    const outcome = await attempt(node, () => save(sent, changesOf(node), node));
    const typedSince = JSON.stringify(valuesOf(node)) !== JSON.stringify(sent);
    const over = outcome === "done" || (revert && outcome === "refused");
    if (over && !keep && !typedSince) reset(node);
  }
  return h("form", { class: "fields", onsubmit, ...attributes }, children);
}

// One value that is saved on Enter or on leaving it. If it is refused, or on Escape, the true one
// is shown again.
export function inPlace(save, control) {
  function onfocusout({ currentTarget: node, target }) {
    if (node.isConnected && isChanged(target) && document.hasFocus()) node.requestSubmit();
  }
  // A date field does not submit its form by itself.
  function onkeydown(event) {
    if (event.key === "Escape") reset(event.currentTarget);
    if (event.key !== "Enter") return;
    event.preventDefault();
    event.currentTarget.requestSubmit();
  }
  const saveOnly = (values) => save(Object.values(values)[0]);
  return form({ save: saveOnly, revert: true, class: "in-place", onfocusout, onkeydown }, control);
}

// Its values are the state's `filters`, and a change leads back to the newest page.
export function filters(state, ...children) {
  function oninput(event) {
    state.filters = valuesOf(event.currentTarget);
    state.older = null;
    refresh();
  }
  const onsubmit = (event) => event.preventDefault();
  return h("form", { class: "fields", role: "search", oninput, onsubmit }, children);
}
