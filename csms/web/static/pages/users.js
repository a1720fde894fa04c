// The admin's list of users, and each user's own password and tokens.
import { api, everything, toLogIn } from "../lib/api.js";
import { button, field, form, input, select, submit } from "../lib/controls.js";
import { stamp } from "../lib/format.js";
import { about, card, code, list, note } from "../lib/parts.js";
import { h } from "../lib/view.js";
import { auditCard, loadPage } from "./log.js";

const ROLES = [
  ["viewer", "Viewer: only looks"],
  ["operator", "Operator: runs the site"],
  ["admin", "Admin: also manages users"],
];
const pathOf = (name) => `/api/users/${encodeURIComponent(name)}`;
const newPassword = (more) =>
  input("password", { type: "password", autocomplete: "new-password", minlength: 8, ...more });
const checkbox = (words, name, value, checked) =>
  h(
    "label",
    { key: value, class: "tick" },
    input(name, { type: "checkbox", value, checked }),
    words,
  );

export const users = {
  ofNoSite: true,

  async load({ state }) {
    const items = await everything("/api/users");
    const chosen = items.find((each) => each.name === state.editing);
    const tokens = chosen && (await everything(`${pathOf(chosen.name)}/tokens`));
    return {
      items,
      chosen,
      tokens,
      changes: about.everySite && (await loadPage("/api/audit", state)),
    };
  },

  draw: (page, { items, chosen, tokens, changes }) => [
    card(
      "Users",
      editor(page, chosen, items),
      list(
        ["Name", "Role", "Sites", "Logs in", "Change"],
        items,
        "There are none yet, so everybody shares the API token.",
        (each) => cells(page.state, each),
        (each) => each.name,
      ),
    ),
    chosen && tokensCard(page.state, chosen.name, tokens),
    changes && auditCard("Changes to users, in UTC", page.state, changes),
  ],
};

const editButton = (state, name, words) =>
  button(words, () => {
    Object.assign(state, { editing: name, token: null });
  });

function cells(state, { name, role, sites, has_password: hasPassword }) {
  const remove = () => api(pathOf(name), "DELETE").then(() => `${name} is removed`);
  return [
    name,
    role,
    sites ? sites.join(", ") || "none" : "all",
    hasPassword ? "with a password" : "only with tokens",
    [
      editButton(state, name, "Edit"),
      button("Remove", remove, {
        question: `Remove ${name}? Their log-ins and tokens end at once.`,
      }),
    ],
  ];
}

function editor({ sites, state }, known, items) {
  async function save({ user, role, password, all }, _, node) {
    const name = user.trim();
    if (!known && items.some((each) => each.name.toLowerCase() === name.toLowerCase())) {
      throw new Error(`There is a user ${name} already. Use Edit to change them.`);
    }
    const ticked = new FormData(node).getAll("site");
    if (Boolean(all) === ticked.length > 0)
      throw new Error("Tick either all sites, or some of them.");
    await api(pathOf(name), "PUT", {
      role,
      sites: all ? null : ticked,
      password: password || null,
    });
    state.editing = null;
    return "Saved";
  }
  const offered = [...new Set([...sites, ...(known?.sites ?? [])])];
  return form(
    { save, key: known?.name ?? "" },
    field(
      "Name",
      input("user", {
        value: known?.name,
        readonly: Boolean(known),
        required: true,
        maxlength: 64,
        autocomplete: "off",
      }),
    ),
    field("Role", select("role", ROLES, known?.role, { autofocus: Boolean(known) })),
    field("Password", newPassword({ placeholder: known ? "as it is" : "none: only tokens" })),
    h(
      "fieldset",
      {},
      h("legend", {}, "Sites"),
      about.everySite && checkbox("All", "all", "yes", !known?.sites),
      offered.map((name) => checkbox(name, "site", name, Boolean(known?.sites?.includes(name)))),
    ),
    submit(known ? "Save" : "Add"),
    known && editButton(state, null, "Close"),
  );
}

function tokensCard(state, name, tokens) {
  const path = `${pathOf(name)}/tokens`;
  async function save({ label }) {
    state.token = await api(path, "POST", { label: label.trim() || null });
  }
  const revoke = (id) => () => api(`${path}/${id}`, "DELETE").then(() => "Revoked");
  return card(
    `Tokens of ${name}`,
    note("A script sends one as its bearer token, and has that user's rights."),
    form(
      { save },
      field("What it is for", input("label", { maxlength: 100 })),
      submit("Make a token", {}),
    ),
    tokens.some((each) => each.id === state.token?.id) &&
      h(
        "p",
        { class: "banner good" },
        "Copy it now. It is not shown again: ",
        code(state.token.token),
      ),
    list(["Id", "For", "Made, UTC", "Change"], tokens, "There are none.", (each) => [
      code(each.id),
      each.label,
      stamp(each.created),
      button("Revoke", revoke(each.id), {
        question: "Scripts that use this token will stop working. Revoke it?",
      }),
    ]),
  );
}

export const account = {
  ofNoSite: true,
  load: () => about.user && everything(`${pathOf(about.user)}/tokens`),

  draw({ state }, tokens) {
    if (!about.user) return note("You have logged in with a shared token, which has no account.");
    async function save(values) {
      await api(`${pathOf(about.user)}/password`, "PUT", values);
      toLogIn();
    }
    const present = input("present", {
      type: "password",
      autocomplete: "current-password",
      required: true,
    });
    return [
      card(
        "Your password",
        note("A change logs you out everywhere. Your tokens stay."),
        form(
          { save },
          field("Present password", present),
          field("New password", newPassword({ required: true })),
          submit("Change it"),
        ),
      ),
      tokensCard(state, about.user, tokens),
    ];
  },
};
