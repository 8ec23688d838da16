// One document under its headings, with those most like it.

import { download, latest } from "./api.js";
import { $, fill, html, marked } from "./dom.js";
import { facts, hitItem, nameOf, sectionOf } from "./hits.js";
import { shortened } from "./paths.js";
import { current, go, link } from "./state.js";

const NARROW = matchMedia("(width < 36rem)");
const reader = $("reader");
let shown = null; // The document, and how much of its text is on show. Positions are the server's.

/** Show the document `id` around the span `at`, with the words of `q`; or close, if `id` is null. */
export const showDocument = latest(
  async (get, id, at, q) => {
    shown = null;
    if (id === null) return reader.close();
    const [start = 0, end = start] = at?.match(/\d{1,9}/g) ?? [];
    const found = await get("page/document", { id, q, start, end });
    const name = nameOf(found);
    const path = name !== shortened(id) && html("span", { title: id }, shortened(id));
    open(name, [path, ...facts(found.metadata)]);
    showOriginal(found);
    showOutline(found);
    shown = { id, q, length: found.length, start: found.stretch.start, end: found.stretch.end };
    fill($("reader-text"), blocks(found.stretch));
    showEnds();
    if (found.at > 0) scrollToPlace(found.at);
    const similar = await get("api/similar", { id, limit: 5, collapse: true });
    fill($("similar"), similar.hits.map((hit, n) => hitItem({ ...hit, span: null }, n + 1)));
    $("neighbours").hidden = !similar.hits.length;
  },
  (error) => {
    if (!shown) open("This document cannot be shown", []);
    showProblem(error);
  },
);

function open(title, details) {
  fill($("reader-title"), title);
  fill($("reader-facts"), details);
  for (const part of ["reader-text", "reader-section", "reader-problem"]) fill($(part));
  for (const part of ["original", "outline", "earlier", "later", "neighbours"]) $(part).hidden = true;
  if (!reader.open) reader.showModal();
  $("reader-body").focus(); // So that the arrow keys scroll it.
  $("reader-body").scrollTop = 0;
}

const showProblem = (error) => fill($("reader-problem"), error.message);

function showOriginal({ id, original }) {
  if (!original) return;
  const { name, size, unchanged } = original;
  $("original").hidden = !unchanged;
  fill($("original"), `Download (${sizeName(size)})`).title = name;
  $("original").onclick = () => download("page/original", { id }, name).catch(showProblem);
  if (!unchanged) fill($("reader-problem"), "The file has changed or gone since it was indexed.");
}

const sizeName = (bytes) =>
  bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;

function showOutline({ id, title, outline, section }) {
  const top = Math.min(...outline.map(({ level }) => level));
  const item = ({ start, level, text }) => {
    const entry = html("li", {}, link({ doc: id, at: `${start}` }, { dir: "auto" }, text));
    entry.style.setProperty("--depth", level - top);
    return entry;
  };
  fill($("headings"), outline.map(item));
  fill($("reader-section"), sectionOf({ section, title }));
  $("outline").open = false;
  $("outline").hidden = outline.length < 2;
}

function blocks(stretch) {
  return stretch.blocks.map(({ start, level, text, highlights, marked: isMarked }) => {
    const tag = level ? `h${Math.min(level + 2, 6)}` : "p"; // The title is an h2.
    const attributes = { "data-start": start, dir: "auto", class: isMarked ? "passage" : "" };
    return html(tag, attributes, marked(NARROW.matches ? unwrapped(text) : text, highlights));
  });
}

/** Prose that was broken into lines for a wider page is ragged on a narrow one. */
const unwrapped = (text) => text.replace(/\n(?=\p{Ll})(?<=.{50}\n)/gu, " ");

/** To the passage's heading if that is near, and on to its first match if that is out of sight. */
function scrollToPlace(at) {
  const all = [...$("reader-text").children];
  const block = all.find((each) => each.dataset.start >= at);
  if (!block) return;
  const heading = all.slice(0, all.indexOf(block) + 1).findLast((each) => !each.matches("p"));
  const isNear = heading && block.offsetTop - heading.offsetTop < $("reader-body").clientHeight / 3;
  (isNear ? heading : block).scrollIntoView();
  $("reader-text").querySelector(".passage mark")?.scrollIntoView({ block: "nearest" });
}

function showEnds() {
  $("earlier").hidden = shown.start === 0;
  $("later").hidden = shown.end >= shown.length;
}

const readOn = latest(async (get, isBackwards) => {
  const asked = shown;
  if (!asked) return;
  const [start, end] = isBackwards ? [asked.start, 0] : [asked.end, asked.length];
  const stretch = await get("page/text", { id: asked.id, q: asked.q, start, end });
  if (asked !== shown) return;
  const body = $("reader-body");
  const fromBottom = body.scrollHeight - body.scrollTop;
  $("reader-text")[isBackwards ? "prepend" : "append"](...blocks(stretch));
  shown.start = Math.min(shown.start, stretch.start);
  shown.end = Math.max(shown.end, stretch.end);
  showEnds();
  if (isBackwards) body.scrollTop = body.scrollHeight - fromBottom - body.clientHeight / 2;
  body.focus({ preventScroll: true }); // The button has moved far away, or gone.
}, showProblem);

const leave = () => current().doc !== null && go({ doc: null });

$("earlier").addEventListener("click", () => readOn(true));
$("later").addEventListener("click", () => readOn(false));
$("headings").addEventListener("click", ({ defaultPrevented: isFollowed }) => {
  // The heading that the URL names already changes no state, but one may have scrolled away.
  if (isFollowed && shown) showDocument(shown.id, current().at, shown.q);
});
reader.addEventListener("keydown", (event) => {
  if (event.key !== "Escape" || !$("outline").open) return;
  event.preventDefault(); // It closes the contents, and not yet the document.
  $("outline").open = false;
  $("outline").firstElementChild.focus();
});
$("close").addEventListener("click", leave);
reader.addEventListener("cancel", leave);
reader.addEventListener("pointerdown", ({ target, offsetX }) => {
  if (target === reader && offsetX < 0) leave(); // On the backdrop, not the scroll bar.
});
