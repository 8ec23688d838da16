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

/** Run `redraw`, then give the focus back to the link that stands where the focused one stood. */
export function keepingFocus(container, redraw) {
  const href = container.contains(document.activeElement) && document.activeElement.href;
  redraw();
  const links = href ? [...container.querySelectorAll("a")] : [];
  links.find((link) => link.href === href)?.focus({ preventScroll: true });
}

export const counted = (number, noun) =>
  `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
