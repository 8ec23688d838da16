// Paths as people think of them: from the folder that was indexed, not from the root of the disk.

const SEPARATOR = /[/\\]/;
let sources = new Set();

export const setSources = (paths) => (sources = new Set(paths));

/** An id or a folder, from its source on. An only source goes without saying. */
export function shortened(path) {
  const source = sourceOf(path);
  // It is the end of a long path that tells files apart.
  if (!source) return path.replace(/^(?:[A-Z]:)?[/\\].+((?:[/\\][^/\\]+){2})$/, "…$1");
  const rest = path.slice(source.length);
  return sources.size === 1 && SEPARATOR.test(rest[0]) ? rest.slice(1) : nameOf(source) + rest;
}

/** The folders that lead to this one, and then itself. */
export function wayTo(folder) {
  const source = sourceOf(folder);
  if (!source) return [folder];
  const way = beginnings(folder, /[/\\]|$/g).filter((step) => step.length >= source.length);
  return sources.size === 1 && way.length > 1 ? way.slice(1) : way;
}

export const folderName = (folder) =>
  sources.has(folder) ? nameOf(folder) : folder.split(SEPARATOR).at(-1) || folder;

/** The outermost. In the id of a record, a colon follows the name of its file. */
const sourceOf = (path) => beginnings(path, /[/\\:]|$/g).find((start) => sources.has(start));

const beginnings = (path, ends) => [...path.matchAll(ends)].map(({ index }) => path.slice(0, index));

/** As much of its end as no other source shares. */
function nameOf(source) {
  const others = [...sources].filter((other) => other !== source);
  const endings = [...source.matchAll(/[/\\]/g)].map(({ index }) => source.slice(index)).reverse();
  return endings.find((end) => !others.some((other) => other.endsWith(end)))?.slice(1) ?? source;
}
