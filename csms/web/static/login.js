import { api } from "./lib/api.js";
import { $ } from "./lib/dom.js";

async function logIn(token) {
  try {
    await api("/login", "POST", { token });
    location.replace("/");
  } catch (error) {
    $("[role=alert]").textContent = error.message;
  }
}

$("form").addEventListener("submit", (event) => {
  event.preventDefault();
  logIn(event.target.token.value);
});

// The demo's link carries its token after the #, which is never sent or logged.
if (location.hash) {
  const token = decodeURIComponent(location.hash.slice(1));
  history.replaceState(null, "", "/login");
  logIn(token);
}
