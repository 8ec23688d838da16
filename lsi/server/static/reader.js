// One document in full, with those most like it.

import { latest } from "./api.js";
import { $, fill, html } from "./dom.js";
import { facts, hitItem, nameOf } from "./hits.js";
import { current, go } from "./state.js";

// Laying out a whole book takes seconds, and would put the similar documents out of reach.
const EXCERPT = 6000;
const NARROW = matchMedia("(width < 36rem)");
const reader = $("reader");

/** Show the document `id`, at the passage that `snippet` came from; or close, if `id` is null. */
export const showDocument = latest(
  async (get, id, snippet = "") => {
    if (id === null) return reader.close();
    const [found, similar] = await Promise.all([
      get("api/document", { id }),
      get("api/similar", { id, limit: 5 }),
    ]);
    const name = nameOf(found);
    open(name, [name !== id && html("span", {}, id), ...facts(found.metadata)], similar.hits);
    const text = NARROW.matches ? unwrapped(found.text) : found.text;
    showText(text, passage(text, snippet), EXCERPT);
  },
  (error) => {
    open("This document cannot be shown", [], []);
    showText(error.message, [0, 0], Infinity);
  },
);

function open(title, details, similar) {
  fill($("reader-title"), title);
  fill($("reader-facts"), details);
  fill($("similar"), similar.map((hit, n) => hitItem(hit, n + 1)));
  $("neighbours").hidden = !similar.length;
  if (!reader.open) reader.showModal();
  $("reader-title").focus();
  reader.scrollTop = 0;
}

/** Prose that was broken into lines for a wider page is ragged on a narrow one. */
const unwrapped = (text) => text.replace(/\n(?=\p{Ll})(?<=.{50}\n)/gu, " ");

/** Where a snippet lies in the text. It may have gained ellipses, and lost line breaks. */
function passage(text, snippet) {
  const words = snippet.match(/[\p{L}\p{N}]+/gu) ?? [];
  const match = words.length && new RegExp(words.join("[^\\p{L}\\p{N}]+"), "u").exec(text);
  const worthMarking = match && match[0].length < text.length / 2;
  return worthMarking ? [match.index, match.index + match[0].length] : [0, 0];
}

function showText(text, [start, end], length) {
  const from = Math.max(0, Math.min(start - length / 3, text.length - length));
  const to = Math.max(end, from + length);
  const mark = end > start && html("mark", {}, text.slice(start, end));
  const [cutBefore, cutAfter] = [from > 0, to < text.length];
  const parts = [text.slice(from, start), mark, text.slice(end, to)];
  fill($("reader-text"), cutBefore && "… ", parts, cutAfter && " …");
  $("whole").hidden = !cutBefore && !cutAfter;
  $("whole").onclick = () => showText(text, [start, end], Infinity);
  if (mark) mark.scrollIntoView({ block: "center" });
}

const leave = () => current().doc !== null && go({ doc: null });

$("close").addEventListener("click", leave);
reader.addEventListener("cancel", leave);
reader.addEventListener("pointerdown", ({ target, offsetX }) => {
  if (target === reader && offsetX < 0) leave(); // On the backdrop, not the scroll bar.
});
