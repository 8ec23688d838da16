// Filters: the choices with their counts, a box for any condition, and those in force.

import { $, counted, fill, html, keepingFocus } from "./dom.js";
import { folderName, shortened, wayTo } from "./paths.js";
import { current, go, link } from "./state.js";

const SHOWN_AT_FIRST = 6;
const TYPE = "file.type";
const ROOMY = matchMedia("(width >= 60rem)");
const expanded = new Set(); // The titles of the lists that show all of their choices.

/** The filters in force, each as a link that removes it. */
export function showFilters({ where, under, date }) {
  const chip = (label, changes) =>
    link(changes, { class: "chip active", "aria-label": `Remove the filter ${label}` }, `${label} ×`);
  const without = (condition) => ({ where: where.filter((other) => other !== condition) });
  const chips = [
    under && chip(`in ${shortened(under)}`, { under: "" }),
    date && chip(periodName(date), { date: "" }),
    ...where.map((condition) => chip(condition.replace(`${TYPE}=`, "type "), without(condition))),
  ];
  const hadFocus = $("conditions").contains(document.activeElement);
  fill($("conditions"), chips);
  if (hadFocus) ($("conditions").firstChild ?? $("refine-title")).focus();
}

export function showCounts(counts, state) {
  const [types, ...fields] = counts.fields;
  const lists = [
    folderList(counts.folders, state),
    fieldList(types, state),
    dateList(counts.dates, state),
    ...fields.map((field) => fieldList(field, state)),
  ];
  const redraw = () => showCounts(counts, state);
  keepingFocus($("facets"), () => fill($("facets"), lists.map((each) => section(each, redraw))));
  fill($("field-names"), counts.field_names.map((name) => html("option", { value: `${name}=` })));
  $("total").textContent = summary(counts, state);
}

function summary({ total, has_all_words }, { q, where, under, date }) {
  const isFiltered = where.length || under || date;
  const documents = total ? counted(total, "document") : "No document";
  if (!q.trim()) return isFiltered ? `${documents} to search in` : "";
  const words = has_all_words ? "all of the words" : "some of the words";
  const rest = total ? "Near matches are listed too." : "These are the nearest.";
  return `${documents}${isFiltered ? " here" : ""} ${total > 1 ? "have" : "has"} ${words}. ${rest}`;
}

// A list has a `way` of the choices that were drilled into, and the `choices` below those.

function folderList(folders, { under }) {
  const choice = (value) => ({ value, label: `${folderName(value)}/`, changes: { under: value } });
  return {
    title: "Folder",
    way: under ? drilled(wayTo(under).map(choice), { under: "" }) : [],
    choices: folders.map(({ value, count }) => ({ ...choice(value), count })),
  };
}

function dateList(dates, { date }) {
  const choice = (value) => ({ value, label: periodName(value), changes: { date: value } });
  const periods = date.split("-").map((_, n, parts) => parts.slice(0, n + 1).join("-"));
  return {
    title: "Date",
    way: date ? drilled(periods.map(choice), { date: "" }) : [],
    choices: dates.map(({ value, count }) => ({ ...choice(value), count })),
  };
}

/** Its last step is the one in force, and choosing that again goes back up. */
function drilled(steps, cleared) {
  const way = [{ value: "", label: "All", changes: cleared }, ...steps];
  return way.with(-1, { ...way.at(-1), isChosen: true, changes: way.at(-2).changes });
}

function fieldList({ name, choices }, { where }) {
  const others = where.filter((condition) => !condition.startsWith(`${name}=`));
  const choice = ({ value, count }) => {
    const condition = `${name}=${value}`;
    const isChosen = where.includes(condition);
    const changes = { where: isChosen ? others : [...others, condition] };
    return { value, count, isChosen, changes, label: value || "(none)" };
  };
  return { title: name === TYPE ? "Type" : name, way: [], choices: choices.map(choice) };
}

function section({ title, way, choices }, redraw) {
  if (!way.length && !choices.length) return null;
  const isLong = choices.length > SHOWN_AT_FIRST + 1;
  const isCut = isLong && !expanded.has(title);
  const first = choices.toSorted((a, b) => !a.count - !b.count).slice(0, SHOWN_AT_FIRST);
  const shown = choices.filter((choice) => !isCut || choice.isChosen || first.includes(choice));
  const onclick = () => {
    expanded[isCut ? "add" : "delete"](title);
    redraw();
  };
  const more = isCut ? `${choices.length - shown.length} more` : "Fewer";
  return html(
    "section",
    { "aria-label": title },
    html("h3", {}, title),
    html(
      "ul",
      {},
      way.map((step) => item(title, step, "step")),
      shown.map((choice) => item(title, choice, way.length ? "below" : "")),
    ),
    isLong && html("button", { type: "button", "data-focus": title, onclick }, more),
  );
}

function item(title, { value, label, count, isChosen = false, changes }, kind) {
  const attributes = { "data-focus": `${title}=${value}`, "aria-current": isChosen, title: label };
  const figure = count !== undefined && html("span", { class: "count" }, count.toLocaleString("en"));
  const choice = link(changes, attributes, html("bdi", {}, label), " ", figure);
  return html("li", { class: count === 0 ? `${kind} unmatched` : kind }, choice);
}

function periodName(period) {
  const [, month, day] = period.split("-");
  const date = new Date(period);
  if (!month || Number.isNaN(date.getTime())) return period;
  const parts = { year: "numeric", month: "long", day: day && "numeric", timeZone: "UTC" };
  return date.toLocaleDateString("en-GB", parts);
}

$("filters").addEventListener("submit", (event) => {
  event.preventDefault();
  const condition = $("condition").value.trim();
  $("condition").value = "";
  if (condition) go({ where: [...new Set([...current().where, condition])] });
});

// On a phone, the open lists would push the hits off the screen.
$("refine").open = ROOMY.matches;
ROOMY.addEventListener("change", () => ($("refine").open = ROOMY.matches));
