// What is shown follows from the address, so that links and the back button work.

import { fileNumbers, results, total } from "./data.js";
import { badge, byId, counted } from "./elements.js";
import { FindingList } from "./list.js";
import { overview } from "./overview.js";
import { SourceView } from "./source.js";

const list = new FindingList();
/** @type {SourceView | undefined} */
let source;
/** @type {number | undefined} */
let line;

/** @param {ScrollLogicalPosition} block */
function show(block) {
  const address = new URLSearchParams(location.hash.slice(1));
  /** @param {string} name */
  const number = (name) => (address.has(name) ? Number(address.get(name)) : undefined);
  const finding = /** @type {Finding | undefined} */ (results.findings[number("finding") ?? -1]);
  const file = (finding ? fileNumbers.get(finding.file) : number("file")) ?? -1;
  if (address.has("kind")) {
    byId("kind").value = address.get("kind") ?? "";
    list.filter();
  }
  if (finding) list.choose(number("finding"));
  if (!results.files[file]) {
    source = undefined;
    byId("view").replaceChildren(overview());
    byId("view").scrollTo(0, 0);
    return;
  }
  if (source?.number !== file) {
    source = new SourceView(file);
    byId("view").replaceChildren(source.root);
    byId("view").scrollTo(0, 0);
  }
  line = finding?.line ?? number("line");
  source.choose(line, finding && number("finding"), block);
}

/** Steps within a list leave no trace in the history. @param {string} hash @param {ScrollLogicalPosition} block */
function step(hash, block) {
  history[source ? "replaceState" : "pushState"](null, "", hash);
  show(block);
}

/** @param {number | undefined} finding */
function stepToFinding(finding) {
  if (finding !== undefined) step(`#finding=${finding}`, "center");
}

/** @param {number} by */
function stepLines(by) {
  const next = source?.lines[source.lines.indexOf(line ?? -1) + by];
  if (next !== undefined) step(`#file=${source?.number}&line=${next}`, "nearest");
}

function toggleTheme() {
  const { dataset } = document.documentElement;
  const isDark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  dataset.theme = isDark ? "light" : "dark";
}

function toggleRanges() {
  byId("ranges").setAttribute("aria-pressed", String(document.body.classList.toggle("with-ranges")));
}

function showKeys() {
  document.querySelector("dialog")?.showModal();
}

/** @type {Record<string, (() => void) | undefined>} */
const KEYS = {
  j: () => stepToFinding(list.neighbour(1)),
  k: () => stepToFinding(list.neighbour(-1)),
  ArrowDown: () => stepLines(1),
  ArrowUp: () => stepLines(-1),
  "/": () => byId("search").focus(),
  o: () => location.assign("#overview"),
  v: toggleRanges,
  t: toggleTheme,
  "?": showKeys,
};

document.addEventListener("keydown", (event) => {
  const isTyping = event.target === byId("search") || event.target === byId("kind");
  if (isTyping && event.key === "Escape") byId("view").focus();
  const isScrolling = event.key.startsWith("Arrow") && !source;
  const action = KEYS[event.key];
  if (!action || isTyping || isScrolling || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  action();
});
byId("filters").addEventListener("submit", (event) => {
  event.preventDefault();
  stepToFinding(list.passing[0]);
  byId("view").focus();
});
byId("view").addEventListener("click", (event) => {
  const target = event.target instanceof Element && event.target.closest(".line")?.getAttribute("data-target");
  // A drag selects text.
  if (target && getSelection()?.isCollapsed) step(target, "nearest");
});
byId("ranges").addEventListener("click", toggleRanges);
byId("theme").addEventListener("click", toggleTheme);
byId("keys").addEventListener("click", showKeys);
addEventListener("hashchange", () => show("center"));

byId("verdict").append(
  badge("error", counted(total?.error ?? 0, "error")),
  badge("warning", counted(total?.warning ?? 0, "warning")),
  total?.hidden ? badge("hidden", `${total.hidden} hidden`) : "",
  badge("proved", `${total?.proved ?? 0} proved`),
  badge("unreachable", `${total?.unreachable ?? 0} unreachable`),
);
show("center");
