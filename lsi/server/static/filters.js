// Filters on metadata: menus of common values, a box for any condition, and those in force.

import { $, fill, html } from "./dom.js";
import { current, go, link } from "./state.js";

const MENUS = 4;
const naturally = new Intl.Collator([], { numeric: true }).compare;
let fields = {};

export function setFields(latest) {
  if (JSON.stringify(latest) === JSON.stringify(fields)) return; // A menu may be open.
  fields = latest;
  // A field whose every value is unique makes a poor menu.
  const shared = Object.entries(fields).filter(([, values]) => values[0]?.count > 1);
  fill($("facets"), shared.slice(0, MENUS).map(menu));
  fill($("field-names"), Object.keys(fields).map((name) => html("option", { value: `${name}=` })));
  showFilters(current());
}

export function showFilters({ where }) {
  const menus = [...$("facets").children];
  for (const select of menus) {
    select.value = [...select.options].find(({ value }) => where.includes(value))?.value ?? "";
    select.classList.toggle("active", select.value !== "");
  }
  const chip = (condition) =>
    link(
      { where: where.filter((other) => other !== condition) },
      { class: "chip active", "aria-label": `Remove the filter ${condition}` },
      `${condition} ×`,
    );
  const typed = where.filter((condition) => !menus.some(({ value }) => value === condition));
  fill($("conditions"), typed.map(chip));
  $("filters").hidden = !where.length && !Object.keys(fields).length;
}

function menu([name, values]) {
  const onchange = ({ target }) => {
    const others = current().where.filter((condition) => !condition.startsWith(`${name}=`));
    go({ where: target.value ? [...others, target.value] : others });
  };
  const sorted = values.map(({ value }) => value).sort(naturally);
  return html(
    "select",
    { "aria-label": name, onchange },
    html("option", { value: "" }, `Any ${name}`),
    sorted.map((value) => html("option", { value: `${name}=${value}` }, `${name}: ${value}`)),
  );
}

$("filters").addEventListener("submit", (event) => {
  event.preventDefault();
  const condition = $("condition").value.trim();
  $("condition").value = "";
  if (condition) go({ where: [...new Set([...current().where, condition])] });
});
