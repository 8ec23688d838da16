// The map of the latent space. The server places the points; a radius of 1 is a right angle.

import { latest } from "./api.js";
import { $, fill, svg } from "./dom.js";
import { nameOf } from "./hits.js";
import { shortened } from "./paths.js";
import { go } from "./state.js";

const SCALE = 158;
const EDGE = 174;
const PIN = 9;
const RINGS = [0.9, 0.6, 0.3, 0];
const LEGENDS = {
  centred: "The query is at the centre. The nearer a document, the higher its cosine.",
  overview: "The collection, along the two directions in which its documents differ most.",
};
let legend = "";
let spans = new Map(); // Where each hit opens.

export async function showMap(get, { q, hits, offset }) {
  const chart = await get("page/map", { q, hit: hits.map((hit) => hit.id) });
  spans = new Map(hits.map(({ id, span }) => [id, span.join("-")]));
  const rank = (id) => offset + 1 + hits.findIndex((hit) => hit.id === id);
  const reach = chart.centred ? EDGE : Infinity;
  const polar = ({ id, x, y }) => ({
    id,
    radius: Math.min(SCALE * Math.hypot(x, y), reach),
    bearing: Math.atan2(y, x),
  });
  const size = chart.sample.length > 150 ? 1.9 : 3.4;
  fill(
    $("map"),
    chart.centred && RINGS.flatMap(ring),
    chart.sample.map(polar).map((point) => dot(point, size)),
    spread(chart.hits.map(polar)).map((point) => pin(point, rank(point.id))).reverse(),
    chart.centred && svg("path", { class: "query", d: "M0-7 7 0 0 7-7 0Z" }),
  );
  $("legend").textContent = legend = LEGENDS[chart.centred ? "centred" : "overview"];
}

const position = ({ radius, bearing }) => [radius * Math.cos(bearing), radius * Math.sin(bearing)];

/** Turn pins about the centre until they are clear of each other, which keeps their radii true. */
function spread(points) {
  const placed = [];
  const isClear = (point) => {
    const [x, y] = position(point);
    return placed.map(position).every(([u, v]) => Math.hypot(x - u, y - v) > 2 * PIN + 1);
  };
  const turns = Array.from({ length: 64 }, (_, n) => 0.05 * n * (-1) ** n);
  for (const point of points) {
    const turned = turns.map((turn) => ({ ...point, bearing: point.bearing + turn }));
    placed.push(turned.find(isClear) ?? point);
  }
  return placed;
}

function ring(cosine) {
  const r = (SCALE * Math.acos(cosine)) / (Math.PI / 2);
  return [
    svg("circle", { class: "ring", r }),
    svg("text", { class: "scale", y: 11 - r }, `${cosine}`),
  ];
}

function dot(point, r) {
  const [cx, cy] = position(point);
  return svg("circle", { class: "dot", "data-id": point.id, cx, cy, r });
}

function pin(point, rank) {
  return svg(
    "g",
    { class: "pin", "data-id": point.id, transform: `translate(${position(point)})` },
    svg("circle", { r: PIN }),
    svg("text", {}, `${rank}`),
  );
}

const idAt = (event) => event.target.closest("[data-id]")?.dataset.id;

/** Light up a hit both in the list and on the map. */
function pointAt(id) {
  for (const node of document.querySelectorAll("#hits > li, .pin")) {
    node.classList.toggle("pointed", node.dataset.id === id);
  }
}

const describe = latest(
  async (get, id) => {
    $("legend").textContent = id === undefined ? legend : shortened(id);
    if (id === undefined) return;
    const found = await get("page/document", { id });
    const opening = found.stretch.blocks.find(({ level }) => !level)?.text ?? "";
    $("legend").textContent = `${nameOf(found)}: ${opening.slice(0, 200)}`;
  },
  () => {}, // The id is on show already, and will do.
);

for (const type of ["pointerover", "focusin"]) {
  document.addEventListener(type, (event) => pointAt(idAt(event)));
}
$("map").addEventListener("pointerover", (event) => describe(idAt(event)));
$("map").addEventListener("pointerleave", () => describe(undefined));
$("map").addEventListener("click", (event) => {
  const doc = idAt(event);
  if (doc) go({ doc, at: spans.get(doc) ?? null });
});
