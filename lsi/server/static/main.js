// Keeps the page in step with the URL and with the index.

import { get, latest } from "./api.js";
import { $, counted } from "./dom.js";
import { showCounts, showFilters } from "./filters.js";
import "./keys.js";
import { showMap } from "./map.js";
import { setSources } from "./paths.js";
import { showDocument } from "./reader.js";
import { search, showResults, showTerms } from "./results.js";
import { showStart } from "./start.js";
import { current, filtersOf, go } from "./state.js";

const TYPING_PAUSE = 90;
const POLL_PAUSE = 2000;
const NOTHING = { q: "", hits: [], offset: 0 };

let info = null; // Null until the server has answered, and again while it does not.
let found = NOTHING;
let shown = {};
let typing = null;

function showOnly(id) {
  for (const part of ["start", "results", "problem"]) $(part).hidden = part !== id;
}

function showProblem(error) {
  $("problem").textContent = error.message;
  showOnly("problem");
}

function clearCounts() {
  $("facets").replaceChildren();
  $("total").replaceChildren();
}

const count = latest(async (get, q, state) => {
  showCounts(await get("page/counts", { q, ...filtersOf(state) }), state);
}, clearCounts);

const showSearch = latest(
  async (get, state) => {
    const asked = state.q.trim() !== "";
    found = asked ? await search(get, state) : NOTHING;
    if (asked) showResults(found, state);
    else await showStart(get, info);
    showOnly(asked ? "results" : "start");
    count(found.q, state); // Not awaited, since the first count of a large index takes a while.
    $("total").hidden = asked && !found.hits.length;
    const related = asked ? await get("api/terms", { q: found.q, limit: 12 }) : { terms: [] };
    showTerms(related.terms, state);
    await showMap(get, found);
  },
  (error) => {
    showProblem(error);
    showTerms([], current());
    clearCounts();
    $("map").replaceChildren();
  },
);

/** Redraw only what the URL has changed, so that closing a document leaves the list as it was. */
async function render() {
  if (!info) return;
  const { doc, at, ...state } = current();
  const before = shown;
  shown = { doc, at, page: state.page, search: JSON.stringify([state, info.commit]) };
  if (shown.search !== before.search) {
    showFilters(state);
    if (shown.page !== before.page) scrollTo(0, 0);
    await showSearch(state);
  }
  const isStillWanted = doc === shown.doc && at === shown.at;
  if (isStillWanted && (doc !== before.doc || at !== before.at)) showDocument(doc, at, found.q);
}

function showControls() {
  const { q, mode } = current();
  if ($("q").value !== q) $("q").value = q;
  $("search").elements.mode.value = mode;
  document.title = q.trim() ? `${q} – lsi` : "lsi";
}

function submit(gesture) {
  clearTimeout(typing);
  go({ q: $("q").value, mode: $("search").elements.mode.value }, gesture);
}

async function followCommits() {
  const fresh = await get("api/info");
  if (fresh.commit === info?.commit) return;
  info = fresh;
  $("size").textContent = [
    counted(info.documents, "document"),
    counted(info.terms, "term"),
    counted(info.rank, "dimension"),
  ].join(" · ");
  setSources(info.sources);
  render();
}

async function poll() {
  try {
    if (!document.hidden || !info) await followCommits();
  } catch (error) {
    [info, shown] = [null, { ...shown, search: null }];
    showProblem(error);
  }
  setTimeout(poll, POLL_PAUSE);
}

$("q").addEventListener("input", () => {
  clearTimeout(typing);
  typing = setTimeout(submit, TYPING_PAUSE, "typing");
});
$("modes").addEventListener("change", () => submit());
$("search").addEventListener("submit", (event) => {
  event.preventDefault();
  submit();
});
addEventListener("statechange", () => {
  showControls();
  render();
});

showControls();
poll();
