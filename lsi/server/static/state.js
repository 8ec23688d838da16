// The URL is the page's state: every control changes the URL, and the page follows.

import { html } from "./dom.js";

const DEFAULTS = { q: "", mode: "hybrid", where: [], under: "", date: "", page: 1, doc: null, at: null };
const SEARCH = ["q", "mode", "where", "under", "date"];
let lastGesture = null;

export function current() {
  const given = new URLSearchParams(location.search);
  return {
    q: given.get("q") ?? DEFAULTS.q,
    mode: given.get("mode") ?? DEFAULTS.mode,
    where: given.getAll("where"),
    under: given.get("under") ?? DEFAULTS.under,
    date: given.get("date") ?? DEFAULTS.date,
    page: Math.max(1, Number.parseInt(given.get("page")) || 1),
    doc: given.get("doc"),
    at: given.get("at"),
  };
}

/** The filters of a state, as the server takes them. */
export const filtersOf = ({ where, under, date }) => ({ where, under: under || [], date: date || [] });

/** A query string in which a list repeats its name. */
export function queryString(values) {
  const pairs = Object.entries(values).flatMap(([name, value]) =>
    [value].flat().map((item) => [name, item]),
  );
  return pairs.length ? `?${new URLSearchParams(pairs)}` : "";
}

/** The URL after `changes`. A different search starts again from its first page. */
function urlWith(changes) {
  const restart = SEARCH.some((name) => name in changes) ? { page: 1 } : {};
  const state = Object.entries({ ...current(), doc: null, at: null, ...restart, ...changes });
  const unusual = state.filter(([name, value]) => value !== DEFAULTS[name]);
  return location.pathname + queryString(Object.fromEntries(unusual));
}

/** Changes by one `gesture`, such as typing, share one entry in the history. */
export function go(changes, gesture = null) {
  const url = urlWith(changes);
  const unchanged = url === location.pathname + location.search;
  const replace = unchanged || (gesture && gesture === lastGesture);
  history[replace ? "replaceState" : "pushState"](null, "", url);
  lastGesture = unchanged && gesture ? lastGesture : gesture;
  dispatchEvent(new Event("statechange"));
}

/** A real link, so that it can be copied or opened in a new tab, but followed without a reload. */
export function link(changes, attributes, ...children) {
  const onclick = (event) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    go(changes);
  };
  return html("a", { href: urlWith(changes), onclick, ...attributes }, ...children);
}

addEventListener("popstate", () => {
  lastGesture = null;
  dispatchEvent(new Event("statechange"));
});
