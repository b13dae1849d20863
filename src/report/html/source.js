// A file with the verdict of each line, and a panel under the line that is chosen.

import { factsOf, markOfLine } from "./data.js";
import { element, SIGNS } from "./elements.js";
import { panel } from "./panel.js";

/** The browser lays out only the blocks of lines that are in view. */
const BLOCK_LINES = 100;
const MOST_COLOURED_LINES = 5000;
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

/** @param {SourceFile} file */
function whyNoText(file) {
  if (file.has_places) return "Its source could not be read.";
  return "No source line of this file is known. If it is bitcode, compile it with -g.";
}

export class SourceView {
  /** @param {SourceFile} file */
  constructor(file) {
    this.file = file;
    this.texts = file.lines ?? [];
    this.facts = factsOf(file);
    /** @type {Map<number, HTMLElement>} */
    this.rows = new Map();
    /** @type {() => void} */
    this.unchoose = () => {};
    // Facts may lie at line 0, or past the end of a file that has changed or is gone.
    const numbers = new Set([...this.texts.map((_, index) => index + 1), ...this.facts.keys()]);
    this.lines = [...numbers].sort((first, second) => first - second);
    const missing = !file.lines && element("p", { class: "quiet" }, whyNoText(file));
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
    const verdict = markOfLine(facts);
    const code = element("code", {}, this.lines.length > MOST_COLOURED_LINES ? text : coloured(text, state));
    const ranges = !!facts?.values.size && element("span", { class: "ranges" }, [...facts.values].join("   "));
    const row = element(
      "div",
      { class: `line ${verdict ?? ""}`, "data-line": String(line) },
      element("span", { class: "number" }, line ? String(line) : ""),
      element(
        "span",
        { class: "sign", title: verdict === "partial" ? "reached in part" : (verdict ?? "") },
        verdict && SIGNS[verdict],
      ),
      element("span", {}, code, ranges),
    );
    this.rows.set(line, row);
    return row;
  }

  /** @param {number | undefined} line @param {Finding | undefined} finding @param {ScrollLogicalPosition} block */
  choose(line, finding, block) {
    this.unchoose();
    const row = line === undefined ? undefined : this.rows.get(line);
    const code = row?.querySelector("code");
    if (line === undefined || !row || !code) return;
    const [text, facts] = [this.texts[line - 1] ?? "", this.facts.get(line)];
    const [details, offset] = [facts && panel(facts, finding), finding?.offset ?? null];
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
