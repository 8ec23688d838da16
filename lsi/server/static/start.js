// What the page offers before there is a query.

import { $, counted, fill, html, keepingFocus } from "./dom.js";
import { link } from "./state.js";

const THEMES = 8;

/** Neighbouring dimensions often share their strongest words. */
const distinct = (topics) =>
  topics.filter(([lead], n) => lead && !topics.slice(0, n).some((words) => words.includes(lead)));

export async function showStart(get, { documents }) {
  const { topics } = await get("page/topics", { limit: 3 * THEMES });
  const queries = distinct(topics).slice(0, THEMES).map((words) => words.join(" "));
  $("welcome").textContent = documents
    ? `Search ${counted(documents, "document")} by meaning`
    : "This index is empty";
  $("invitation").textContent = documents
    ? `Ask in your own words${queries.length ? ", or start from one of the main themes" : ""}.`
    : "Add documents with lsi index, and they will appear here.";
  const item = (q) => html("li", {}, link({ q }, { dir: "auto" }, q.replaceAll(" ", " · ")));
  keepingFocus($("topics"), () => fill($("topics"), queries.map(item)));
}
