// How a hit looks, in the results and among similar documents.

import { html, marked } from "./dom.js";
import { shortened } from "./paths.js";
import { link } from "./state.js";

const FACTS_SHOWN = 4;
const COPIES_NAMED = 3;
const SLIDES = /\.(pptx|pptm|ppsx|potx|odp|otp)(\.gz)?$/i;

/** The bar is the score as a share of `full`, so it falls from each hit to the next. */
export function hitItem(hit, rank, full = 1) {
  const unit = SLIDES.test(hit.id) ? "slide" : "page";
  const place = hit.page ? `${unit} ${hit.page}` : hit.line && `line ${hit.line}`;
  const at = hit.span?.join("-") ?? null;
  const section = sectionOf(hit);
  return html(
    "li",
    { "data-id": hit.id },
    html("span", { class: "rank", "aria-hidden": true }, `${rank}`),
    link({ doc: hit.id, at }, { class: "title", dir: "auto" }, nameOf(hit)),
    score(hit, full),
    section && html("p", { class: "section", dir: "auto" }, section),
    html(
      "p",
      { class: hit.related ? "snippet related" : "snippet", dir: "auto" },
      marked(hit.snippet, hit.highlights),
    ),
    html(
      "p",
      { class: "facts" },
      hit.title && html("span", { title: hit.id }, shortened(hit.id)),
      place && html("span", {}, place),
      facts(hit.metadata).slice(0, FACTS_SHOWN),
      hit.duplicates.length > 0 && copies(hit),
      hit.related && html("span", { class: "by-meaning" }, "found by related words"),
      hit.stale && html("span", { class: "stale" }, `file ${hit.stale} since it was indexed`),
    ),
  );
}

export const nameOf = ({ title, id }) => title || shortened(id);

/** Without a first heading that only repeats the title. */
export function sectionOf({ section, title }) {
  const headings = section.split(" > ");
  const repeats = title && (title.startsWith(headings[0]) || headings[0].startsWith(title));
  return headings.slice(repeats ? 1 : 0).join(" › ");
}

export const facts = (metadata) =>
  Object.entries(metadata).map(([name, value]) =>
    html("span", {}, `${name} `, html("bdi", {}, spelled(value))),
  );

function spelled(value) {
  if (Array.isArray(value)) return value.map(spelled).join(", ");
  return typeof value === "string" ? value : JSON.stringify(value);
}

function score(hit, full) {
  const title = `Score ${hit.score.toFixed(3)}, cosine ${hit.cosine.toFixed(3)}`;
  const bar = html("span", { class: "bar" });
  bar.style.setProperty("--share", `${(100 * Math.max(hit.score, 0)) / full}%`);
  return html("span", { class: "score", title }, bar, hit.score.toFixed(2).replace("-0.00", "0.00"));
}

function copies({ duplicates }) {
  const named = duplicates.slice(0, COPIES_NAMED);
  const unnamed = duplicates.length - named.length;
  return html(
    "span",
    { class: "copies" },
    "copies or near copies: ",
    named.flatMap((id, n) => [n > 0 && ", ", link({ doc: id }, { title: id }, shortened(id))]),
    unnamed > 0 && ` and ${unnamed} more`,
  );
}
