// Building the page. Strings only ever become text nodes, never markup.

export const $ = (id) => document.getElementById(id);

export const html = (tag, attributes, ...children) =>
  build(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** Replace a node's children. Lists are flattened, and whatever is falsy is left out. */
export function fill(node, ...children) {
  node.replaceChildren(...children.flat().filter(Boolean));
  return node;
}

function build(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else node.setAttribute(name, value);
  }
  return fill(node, ...children);
}

/** Run `redraw`, then give the focus back to the control that stands for the focused one. */
export function keepingFocus(container, redraw) {
  const identity = (control) => control.dataset.focus ?? control.href;
  const focused = container.contains(document.activeElement) && identity(document.activeElement);
  redraw();
  if (!focused) return;
  const controls = [...container.querySelectorAll("a, button")];
  const heir = controls.find((control) => identity(control) === focused) ?? controls[0];
  heir?.focus({ preventScroll: true });
}

/** The server counts code points, where a string's own indices count UTF-16 units. */
export function marked(text, highlights) {
  const letters = [...text];
  const piece = (start, end) => letters.slice(start, end).join("");
  const parts = [];
  let done = 0;
  for (const [start, end] of highlights) {
    if (end <= done) continue; // A part of a word that is marked as a whole.
    parts.push(piece(done, start), html("mark", {}, piece(Math.max(start, done), end)));
    done = end;
  }
  return [...parts, piece(done)];
}

export const counted = (number, noun) =>
  `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
