// A file with the verdict of each line, and a panel under the line that is chosen.

import { factsOf, results, verdictOf, verdictOfLine } from "./data.js";
import { badge, element, placeLink, prose, SIGNS } from "./elements.js";

/** The browser lays out only the blocks of lines that are in view. */
const BLOCK_LINES = 100;
const MOST_COLOURED_LINES = 5000;
const MOST_FINDINGS_ON_A_LINE = 50;
/** The start of a longer list is folded, since the end of a witness or of a chain of calls says most. */
const OPEN_ENTRIES = 6;
const KEYWORDS =
  "break|case|const|continue|default|do|else|enum|extern|for|goto|if|return|sizeof|static|struct|switch|typedef|union|volatile|while";
const TOKEN = new RegExp(
  String.raw`(//.*|/\*.*?(?:\*/|$))|("(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*')|\b(${KEYWORDS})\b`,
  "g",
);

/** @param {string} text @param {{ inComment: boolean }} state */
function coloured(text, state) {
  const opening = state.inComment ? "/*" : "";
  const line = opening + text;
  /** @type {Content[]} */
  const parts = [];
  let end = opening.length;
  state.inComment = false;
  for (const { 0: token, 1: comment, 2: literal, index } of line.matchAll(TOKEN)) {
    const style = comment ? "comment" : literal ? "literal" : "keyword";
    parts.push(line.slice(end, index), element("span", { class: style }, token.slice(Math.max(0, end - index))));
    end = index + token.length;
    state.inComment = token.startsWith("/*") && !token.slice(2).endsWith("*/");
  }
  return [...parts, line.slice(end)];
}

/** @param {string} term @param {Content[][]} entries */
function field(term, entries) {
  /** @param {Content[][]} part */
  const rows = (part) => part.map((entry) => element("div", {}, entry));
  const count = entries.length > 2 * OPEN_ENTRIES ? entries.length - OPEN_ENTRIES : 0;
  const folded = element("details", {}, element("summary", {}, `${count} before these`));
  const unfold = () => {
    for (const row of rows(entries.slice(0, count))) folded.append(row);
  };
  folded.addEventListener("toggle", unfold, { once: true });
  const body = element("dd", {}, count > 0 && folded, rows(entries.slice(count)));
  return entries.length ? [element("dt", {}, term), body] : [];
}

/** @param {Finding} finding */
function explained(finding) {
  /** @param {Place} place @param {string} text */
  const step = (place, text) => [place.line > 0 && placeLink(place), " ", ...prose(text)];
  const calls = [...finding.call_stack, finding].map((caller) => step(caller, `in \`${caller.function}\``));
  const inputs = finding.witness?.map((input, index) => step(input, finding.events[index]));
  const fields = [
    ...field("Hidden", finding.hidden ? [[finding.hidden.reason]] : []),
    ...field(
      "From",
      finding.origins.map((origin) => step(origin, origin.message)),
    ),
    ...field("To settle it", [prose(finding.remedy)]),
    ...field("Calls", finding.function ? calls : []),
    ...field("Witness", inputs?.length === 0 ? [["A run with no input fails here"]] : (inputs ?? [])),
    ...field("Notes", finding.notes.map(prose)),
  ];
  const kind = element("span", { class: "quiet", title: results.kinds[finding.kind] }, finding.kind);
  const heading = element("h3", {}, badge(verdictOf(finding)), " ", prose(finding.message), " ", kind);
  return element("article", {}, heading, element("dl", {}, fields));
}

/** @param {LineFacts | undefined} facts @param {number | undefined} chosen A finding to show alone. */
function panel(facts, chosen) {
  const findings = (facts?.findings ?? []).filter((number) => chosen === undefined || number === chosen);
  /** @type {Map<string, Set<string>>} */
  const settled = new Map();
  for (const [, kind, prover] of chosen === undefined ? (facts?.settled ?? []) : []) {
    const heading = prover ? `By ${prover}` : "Unreachable";
    settled.set(heading, (settled.get(heading) ?? new Set()).add(kind));
  }
  const proofs = [...settled].map(([heading, kinds]) => [`${heading}: ${[...kinds].join(", ")}`]);
  const fields = [
    ...field("Never reached", facts?.unreached ? [prose(facts.unreached)] : []),
    ...field(
      "Ranges",
      [...(facts?.values ?? [])].map((value) => [element("code", {}, value)]),
    ),
    ...field("Safe", proofs),
  ];
  const articles = findings.slice(0, MOST_FINDINGS_ON_A_LINE).map((number) => explained(results.findings[number]));
  return facts && element("div", { class: "panel" }, articles, fields.length > 0 && element("dl", {}, fields));
}

export class SourceView {
  /** @param {number} number */
  constructor(number) {
    const file = results.files[number];
    this.number = number;
    this.texts = file.lines ?? [];
    this.facts = factsOf(file);
    /** @type {Map<number, HTMLElement>} */
    this.rows = new Map();
    /** @type {() => void} */
    this.unchoose = () => {};
    // Facts may lie at line 0, or past the end of a file that has changed or is gone.
    const numbers = new Set([...this.texts.map((_, index) => index + 1), ...this.facts.keys()]);
    this.lines = [...numbers].sort((first, second) => first - second);
    const missing = !file.lines && element("p", { class: "quiet" }, "Its source could not be read.");
    this.root = element("div", { class: "source" }, element("h2", {}, file.name), missing);
    const state = { inComment: false };
    for (let start = 0; start < this.lines.length; start += BLOCK_LINES) {
      const rows = this.lines.slice(start, start + BLOCK_LINES).map((line) => this.row(line, state));
      this.root.append(element("div", { class: "block", style: `--lines: ${rows.length}` }, rows));
    }
  }

  /** @param {number} line @param {{ inComment: boolean }} state */
  row(line, state) {
    const [text, facts] = [this.texts[line - 1] ?? "", this.facts.get(line)];
    const verdict = verdictOfLine(facts);
    const code = element("code", {}, this.lines.length > MOST_COLOURED_LINES ? text : coloured(text, state));
    const ranges = !!facts?.values.size && element("span", { class: "ranges" }, [...facts.values].join("   "));
    const row = element(
      "div",
      { class: `line ${verdict ?? ""}`, "data-target": `#file=${this.number}&line=${line}` },
      element("span", { class: "number" }, line ? String(line) : ""),
      element("span", { class: "sign", title: verdict ?? "" }, verdict && SIGNS[verdict]),
      element("span", {}, code, ranges),
    );
    this.rows.set(line, row);
    return row;
  }

  /** @param {number | undefined} line @param {number | undefined} finding @param {ScrollLogicalPosition} block */
  choose(line, finding, block) {
    this.unchoose();
    const row = line === undefined ? undefined : this.rows.get(line);
    const code = row?.querySelector("code");
    if (line === undefined || !row || !code) return;
    const [text, details] = [this.texts[line - 1] ?? "", panel(this.facts.get(line), finding)];
    const offset = finding === undefined ? null : results.findings[finding].offset;
    const token = (offset !== null && /^(\w+|\S)/u.exec(text.slice(offset))?.[0]) || "";
    const [before, after] = [text.slice(0, offset ?? 0), text.slice((offset ?? 0) + token.length)];
    const rest = (/** @type {string} */ part) => coloured(part, { inComment: false });
    const marked = token ? element("code", {}, rest(before), element("mark", {}, token), rest(after)) : code;
    code.replaceWith(marked);
    row.setAttribute("aria-current", "true");
    if (details) row.after(details);
    row.scrollIntoView({ block });
    details?.scrollIntoView({ block: "nearest" });
    row.scrollIntoView({ block: "nearest" });
    this.unchoose = () => {
      marked.replaceWith(code);
      row.removeAttribute("aria-current");
      details?.remove();
    };
  }
}
