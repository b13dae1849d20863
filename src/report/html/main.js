// What is shown follows from the address, so that links and the back button work.

import { completed, currentFilters, currentView, link, parse, record } from "./address.js";
import { filesByName, findingsById, results, total } from "./data.js";
import { badge, byId, counted, element } from "./elements.js";
import { FindingList } from "./list.js";
import { overview } from "./overview.js";
import { SourceView } from "./source.js";

const list = new FindingList();
/** @type {SourceView | undefined} */
let source;
/** @type {number | undefined} */
let line;
/** @type {string | undefined} The view that is drawn, as a link. */
let drawn;
/** Whether the last entry of the history was made by typing, so that further letters can go into it. */
let isTyping = false;

/** @param {Content[]} contents */
function fill(...contents) {
  byId("view").replaceChildren(...contents.filter((content) => content instanceof Node));
  byId("view").scrollTo(0, 0);
}

/** @param {ScrollLogicalPosition} block */
function show(block) {
  isTyping = false;
  list.filter(currentFilters());
  const view = currentView();
  if (link(view) === drawn) return;
  drawn = link(view);
  const finding = findingsById.get(view.finding);
  const file = filesByName.get(finding?.file ?? view.file);
  if (finding) list.choose(finding);
  if (!file) {
    const gone = view.finding ? "finding" : view.file && "file";
    source = undefined;
    fill(gone && element("p", { class: "missing warning" }, `This report does not have that ${gone}.`), overview());
    return;
  }
  if (source?.file !== file) {
    source = new SourceView(file);
    fill(source.root);
  }
  line = finding?.line ?? (view.line ? Number(view.line) : undefined);
  source.choose(line, finding, block);
}

/** @param {Keys} keys @param {boolean} replaces @param {ScrollLogicalPosition} block */
function go(keys, replaces = false, block = "center") {
  record(completed(keys), replaces);
  show(block);
}

/** Steps from finding to finding leave one entry in the history. @param {Finding | undefined} finding */
function stepToFinding(finding) {
  if (finding) go({ finding: finding.ids[0] }, "finding" in currentView());
}

/** So do steps from line to line. @param {number} by */
function stepLines(by) {
  const next = source?.lines[source.lines.indexOf(line ?? -1) + by];
  if (source && next !== undefined)
    go({ file: source.file.name, line: String(next) }, "line" in currentView(), "nearest");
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
  o: () => go({}),
  v: toggleRanges,
  t: toggleTheme,
  "?": showKeys,
};

document.addEventListener("keydown", (event) => {
  const [isInSearch, isInSelector] = [event.target === byId("search"), event.target instanceof HTMLSelectElement];
  if ((isInSearch || isInSelector) && event.key === "Escape") byId("view").focus();
  const isScrolling = event.key.startsWith("Arrow") && (!source || isInSelector);
  const isTaken = isInSearch || isScrolling || document.querySelector("dialog[open]");
  const action = KEYS[event.key];
  if (!action || isTaken || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  if (isInSelector) byId("view").focus();
  action();
});
byId("filters").addEventListener("input", (event) => {
  const isInSearch = event.target === byId("search");
  record({ ...currentView(), ...list.filters() }, isInSearch && isTyping);
  show("center");
  isTyping = isInSearch;
});
byId("filters").addEventListener("submit", (event) => {
  event.preventDefault();
  stepToFinding(list.passing[0]);
  byId("view").focus();
});
document.addEventListener("click", (event) => {
  if (!(event.target instanceof Element) || event.ctrlKey || event.metaKey || event.shiftKey) return;
  const target = event.target.closest("a")?.getAttribute("href");
  const clicked = event.target.closest(".line")?.getAttribute("data-line");
  if (target) {
    event.preventDefault();
    go(parse(target));
  } else if (source && clicked && getSelection()?.isCollapsed) {
    // A drag selects text, and chooses no line.
    go({ file: source.file.name, line: clicked }, false, "nearest");
  }
});
byId("ranges").addEventListener("click", toggleRanges);
byId("theme").addEventListener("click", toggleTheme);
byId("keys").addEventListener("click", showKeys);
addEventListener("hashchange", () => show("center"));

const hiddenErrors = results.findings.filter((finding) => finding.hidden && finding.status === "error").length;
const hidden = `${total?.hidden} hidden${hiddenErrors ? ` (${counted(hiddenErrors, "error")})` : ""}`;
const date = new Date(1000 * results.date).toJSON()?.replace(/T(\d+:\d+).*/, " $1 UTC");
const subject = element("span", {}, results.images.join(", "));
document.title = `${subject.textContent}: laf-llvm report`;
byId("subject").append(element("time", {}, date), " · ", subject);
byId("subject").title = subject.textContent ?? "";
byId("verdict").append(
  badge("error", counted(total?.error ?? 0, "error")),
  badge("warning", counted(total?.warning ?? 0, "warning")),
  total?.hidden ? badge("hidden", hidden) : "",
  badge("proved", `${total?.proved ?? 0} proved`),
  badge("unreachable", `${total?.unreachable ?? 0} unreachable`),
);
show("center");
