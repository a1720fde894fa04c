// Every page is a function from its state to a description of its elements, made with `h`.
// `render` brings the document into line with that, and touches only what differs.
//
// Nothing is parsed from strings, so text from chargers and users stays text. A field's `value` is
// only its default, so the browser itself keeps whatever has been typed over it.

const SVG = "http://www.w3.org/2000/svg";

// A child is known by its `key`, or else by its place. One that is left out keeps its place.
export function h(tag, attributes = {}, ...children) {
  return { tag, attributes, children: placed(children, "", new Map()) };
}

function placed(children, path, found) {
  for (const [place, child] of children.entries()) {
    if (Array.isArray(child)) placed(child, `${path}${place}.`, found);
    else if (child || child === 0) {
      const key = child.attributes?.key;
      const name = `${path}${key === undefined ? place : `"${key}"`}${child.tag ?? ""}`;
      found.set(found.has(name) ? `${name}#${place}` : name, child.tag ? child : String(child));
    }
  }
  return found;
}

export function render(root, ...children) {
  const focused = document.activeElement;
  const around = [];
  for (let each = focused; each && each !== root; each = each.parentElement) around.push(each);
  const made = [];
  updateChildren(root, placed(children, "", new Map()), made);
  const wanted = made.find((node) => node.hasAttribute("autofocus"));
  if (wanted) wanted.focus();
  else if (focused && !focused.isConnected) focusNear(around);
}

// Not on whatever has moved into its place, or Enter could do what nobody meant.
function focusNear(around) {
  const nearest = around.find((node) => node.isConnected);
  if (!nearest) return;
  nearest.tabIndex = -1;
  nearest.focus({ preventScroll: true });
}

function updateChildren(parent, children, made) {
  const old = parent.nodes ?? new Map();
  parent.nodes = new Map();
  for (const [name, node] of old) if (!children.has(name)) node.remove();
  let next = parent.firstChild;
  for (const [name, child] of children) {
    const node = old.get(name) ?? create(child, parent, made);
    update(node, child, made);
    parent.nodes.set(name, node);
    // To move the element that has the focus would take that away, so the others move around it.
    if (node === next || node.contains(document.activeElement)) next = node.nextSibling;
    else parent.insertBefore(node, next);
  }
}

function create(child, parent, made) {
  if (!child.tag) return document.createTextNode(child);
  const drawing = child.tag === "svg" || parent.namespaceURI === SVG;
  made.push(drawing ? document.createElementNS(SVG, child.tag) : document.createElement(child.tag));
  return made.at(-1);
}

function update(node, child, made) {
  if (!child.tag) {
    if (node.data !== child) node.data = child;
    return;
  }
  if (node.described === child) return;
  const before = node.described?.attributes ?? {};
  node.described = child;
  for (const name of Object.keys({ ...before, ...child.attributes })) {
    const value = child.attributes[name];
    if (name.startsWith("on")) node.addEventListener(name.slice(2), handle);
    else if (name === "value" && node.tagName === "INPUT") {
      if (node !== document.activeElement) setDefault(node);
    } else if (name !== "key" && value !== before[name]) setAttribute(node, name, value);
  }
  updateChildren(node, child.children, made);
}

function handle(event) {
  event.currentTarget.described.attributes[`on${event.type}`]?.(event);
}

function setAttribute(node, name, value) {
  if (value === false || value == null) node.removeAttribute(name);
  else node.setAttribute(name, value === true ? "" : value);
}

function setDefault(input) {
  const value = String(input.described.attributes.value ?? "");
  if (input.defaultValue === value) return;
  // A field that has been typed in no longer follows its default by itself.
  if (input.value === input.defaultValue) input.value = value;
  input.defaultValue = value;
}

// Forget what has been typed, and show the state again.
export function reset(form) {
  form.querySelectorAll("input").forEach(setDefault);
  form.reset();
}

// What `make` gave last time, unless one of its inputs has changed. A promise that fails is not kept.
export function remember(state, name, inputs, make) {
  const key = JSON.stringify(inputs);
  if (state[name]?.key !== key) {
    const kept = { key, value: make() };
    state[name] = kept;
    kept.value?.catch?.(() => state[name] === kept && delete state[name]);
  }
  return state[name].value;
}

// As an input to `remember`: it changes once in so many seconds.
export const every = (seconds) => Math.floor(Date.now() / 1000 / seconds);
