// The address holds the view and the filters, so that links, a reload and Back restore both.

const FILTER_KEYS = ["q", "kind", "in", "cause", "show"];

/** @param {string} hash @returns {Keys} */
export function parse(hash) {
  return Object.fromEntries(new URLSearchParams(hash.slice(1)));
}

/** @param {Keys} keys */
export function link(keys) {
  const pairs = Object.entries(keys).filter(([, value]) => value !== "");
  return pairs.length ? `#${new URLSearchParams(pairs)}` : "#overview";
}

/** @param {Keys} keys @param {boolean} areFilters Which half to take. @returns {Keys} */
function half(keys, areFilters) {
  return Object.fromEntries(Object.entries(keys).filter(([key]) => FILTER_KEYS.includes(key) === areFilters));
}

export function currentView() {
  return half(parse(location.hash), false);
}

export function currentFilters() {
  return half(parse(location.hash), true);
}

/** A link to a view keeps the filters, and a link that filters keeps the view. @param {Keys} keys */
export function completed(keys) {
  const isFilter = Object.keys(half(keys, true)).length > 0;
  return isFilter ? { ...currentView(), ...keys } : { ...keys, ...currentFilters() };
}

/** @param {Keys} keys @param {boolean} replaces Whether it takes the place of the current entry of the history. */
export function record(keys, replaces) {
  if (link(keys) !== location.hash) history[replaces ? "replaceState" : "pushState"](null, "", link(keys));
}
