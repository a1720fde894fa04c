import { api } from "./lib/api.js";

async function logIn(proof) {
  try {
    await api("/login", "POST", proof);
    location.replace("/");
  } catch (error) {
    const text = error.status ? error.message : "No connection to the server.";
    document.querySelector("[role=alert]").textContent = text;
  }
}

document.addEventListener("submit", (event) => {
  event.preventDefault();
  logIn(Object.fromEntries(new FormData(event.target)));
});

// The demo's link carries its token after the #, which is never sent or logged.
if (location.hash) {
  const token = decodeURIComponent(location.hash.slice(1));
  history.replaceState(null, "", "/login");
  logIn({ token });
}
