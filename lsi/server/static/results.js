// The search itself: hits, remarks on the query, paging and related terms.

import { $, fill, html, keepingFocus } from "./dom.js";
import { hitItem } from "./hits.js";
import { filtersOf, link } from "./state.js";

const PAGE_SIZE = 10;

/** One page of hits. `q` is the query that found them. */
export async function search(get, state) {
  let { q, mode, page } = state;
  const offset = (page - 1) * PAGE_SIZE;
  // One hit more than is shown tells whether there is a next page.
  const ask = (q, range = { offset, limit: PAGE_SIZE + 1 }) =>
    get("page/search", { q, mode, ...filtersOf(state), ...range });
  let answer = await ask(q);
  for (const [other, note] of answer.hits.length ? [] : otherQueries(q, answer)) {
    const { hits, notes } = await ask(other);
    if (!hits.length) continue;
    answer = { hits, ignored: [], notes: [note, ...notes] };
    q = other;
    break;
  }
  const { hits } = answer;
  // Bars keep one scale from page to page: that of a cosine, or of the very best score.
  const [best] = offset && hits.length ? (await ask(q, { limit: 1 })).hits : hits;
  const full = mode === "lsi" ? 1 : best?.score || 1;
  const more = hits.length > PAGE_SIZE;
  return { ...answer, q, offset, full, more, hits: hits.slice(0, PAGE_SIZE) };
}

/** What to try, and then to say, when a query finds nothing. */
function* otherQueries(q, { ignored, suggestion }) {
  // A lone unknown word is most often one that is still being typed.
  if (ignored.length && /^\p{L}{2,}$/u.test(q)) {
    yield [`${q}*`, `Showing words that begin with “${q}”.`];
  }
  if (suggestion) yield [suggestion, `No results for “${q}”. Showing those for “${suggestion}”.`];
}

export function showResults(found, state) {
  keepingFocus($("results"), () => {
    fill($("notes"), remarks(found, state));
    fill($("hits"), found.hits.map((hit, n) => hitItem(hit, found.offset + n + 1, found.full)));
    fill($("pages"), pager(found, state));
  });
}

export function showTerms(terms, { q }) {
  const chip = ({ word }) =>
    link({ q: `${q.trim()} ${word}` }, { class: "chip", title: "Add to the query" }, word);
  keepingFocus($("terms"), () => fill($("terms"), terms.map(chip)));
  $("related").hidden = !terms.length;
}

function remarks({ hits, suggestion, ignored, notes = [] }, state) {
  const note = (text) => html("p", {}, text);
  const correction = suggestion && link({ q: suggestion }, {}, suggestion);
  return [
    correction && html("p", { class: "suggestion" }, "Did you mean ", correction, "?"),
    !hits.length && html("p", { class: "nothing" }, nothingFound(state)),
    ignored.length && note(`Ignored, as unknown or too common: ${ignored.join(", ")}`),
    ...notes.map(note),
  ];
}

function nothingFound({ page, where, under, date }) {
  if (page > 1) return "No more results.";
  return where.length || under || date ? "No results with these filters." : "No results.";
}

function pager({ hits, offset, more }, { page }) {
  if (page === 1 && !more) return [];
  return [
    page > 1 && link({ page: page - 1 }, { class: "chip", rel: "prev" }, "← Previous"),
    hits.length && html("span", {}, `${offset + 1}–${offset + hits.length}`),
    more && link({ page: page + 1 }, { class: "chip", rel: "next" }, "Next →"),
  ];
}
