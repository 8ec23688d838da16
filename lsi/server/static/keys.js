// Keys: "/" and Escape lead to the search box, and the arrows walk the hits.

import { $ } from "./dom.js";

const STEPS = { ArrowDown: 1, ArrowUp: -1 };

function walk(event) {
  const list = $("results").hidden ? $("topics") : $("hits");
  const stops = [$("q"), ...list.querySelectorAll("li > a")];
  const here = stops.indexOf(document.activeElement);
  const next = here >= 0 && stops[here + STEPS[event.key]];
  if (!next) return; // Elsewhere, the arrows scroll or choose as they always do.
  event.preventDefault();
  next.focus();
}

addEventListener("keydown", (event) => {
  const modified = event.ctrlKey || event.metaKey || event.altKey || event.isComposing;
  if (modified || document.querySelector("dialog[open]")) return;
  const typing = event.target.matches("input:not([type=radio])");
  const away = event.target !== $("q");
  if (event.key in STEPS) {
    walk(event);
  } else if ((event.key === "/" && !typing) || (event.key === "Escape" && away)) {
    event.preventDefault();
    $("q").focus();
    $("q").select();
  }
});
