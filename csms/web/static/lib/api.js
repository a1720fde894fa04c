const TIMEOUT_MS = 4000;

export const api = (path, method = "GET", body = undefined) =>
  request(path, method, JSON.stringify(body), "application/json");

export const upload = (path, file) => request(path, "POST", file, "application/octet-stream");

async function request(path, method, body, type) {
  const response = await fetch(path, {
    method,
    body,
    headers: { "Content-Type": type, "X-Requested-With": "taper" },
    signal: method === "GET" ? AbortSignal.timeout(TIMEOUT_MS) : undefined,
  });
  const result = await response.json().catch(() => null);
  if (response.ok) return result;
  if (response.status === 401 && location.pathname === "/") location.assign("/login");
  throw Object.assign(new Error(result?.detail ?? response.statusText), {
    status: response.status,
  });
}

// Behind a proxy, `next` may name a host that the browser does not use.
export const following = (page) => page.next?.slice(new URL(page.next).origin.length);

export async function everything(path) {
  const page = await api(path);
  return page.next ? page.items.concat(await everything(following(page))) : page.items;
}

// While refreshing fails, the old numbers are hidden and a banner says so.
export function poll(refresh, milliseconds) {
  const banner = document.querySelector("#lost");
  let timer;
  async function once() {
    clearTimeout(timer);
    let failure = null;
    try {
      if (!document.hidden) await refresh();
    } catch (error) {
      failure =
        error.status === 404 ? error.message : "✕ No connection to the server. Trying again…";
    }
    banner.hidden = !failure;
    banner.textContent = failure;
    document.body.classList.toggle("lost", Boolean(failure));
    clearTimeout(timer);
    timer = setTimeout(once, milliseconds);
  }
  addEventListener("changed", once);
  document.addEventListener("visibilitychange", once);
  once();
}
