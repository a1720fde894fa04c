// The drivers' pages follow the browser's language. The dashboard chooses none, and stays English.
//
// A language is one file in `languages/`, from each English text to its own. Gaps are in braces.

let translations = {};
export let language = "en";
export let numberLocale = null;

export async function followBrowser(available) {
  const wanted = navigator.languages.flatMap((tag) => [tag, tag.split("-")[0]]);
  const chosen = wanted.find((tag) => tag === "en" || available.includes(tag)) ?? "en";
  numberLocale = [...navigator.languages, "en"].find(isWellFormed);
  if (chosen === "en") return;
  const reply = await fetch(`/static/languages/${chosen}.json`).catch(() => null);
  if (!reply?.ok) return;
  translations = await reply.json();
  language = chosen;
  document.documentElement.lang = chosen;
}

function isWellFormed(tag) {
  try {
    return Intl.NumberFormat.supportedLocalesOf(tag).length > 0;
  } catch {
    return false;
  }
}

export function t(text, values = {}) {
  const own = Object.hasOwn(translations, text) ? translations[text] : text;
  return own.replace(/{(\w+)}/g, (gap, name) => values[name] ?? gap);
}
