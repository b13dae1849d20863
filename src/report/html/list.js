// The filters, and the findings that pass them, the most urgent first.

import { link } from "./address.js";
import { causeOf, results, WAYS } from "./data.js";
import { badge, byId, counted, element, placeText, prose, signOf } from "./elements.js";

const PAGE_LENGTH = 200;
const SEVERITIES = /** @type {const} */ (["error", "warning"]);
/** The boxes that are ticked at first, as the address lists them. */
const USUALLY_SHOWN = SEVERITIES.join(" ");
const BOXES = [...SEVERITIES, ...Object.keys(WAYS)];
const SELECTORS = ["kind", "in", "cause"];

/** All that a search can find. @param {Finding} finding */
function searchable(finding) {
  const origins = finding.origins.map((origin) => `${placeText(origin)} ${origin.message}`);
  const hidden = finding.hidden ? [finding.hidden.by, finding.hidden.reason] : [];
  const parts = [placeText(finding), finding.function, finding.kind, finding.message, ...finding.others.flat()];
  return [...parts, ...origins, ...hidden].join(" ").toLowerCase();
}

/** A file's name must start a word, so that `main.c` does not find `domain.c`. @param {string} word */
function matcher(word) {
  const start = /^\w[\w-]*\.\w/.test(word) ? String.raw`(?<![\w-])` : "";
  return new RegExp(start + word.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&"));
}

/** @param {string} id @param {string[][]} options The value and the text of each. */
function offer(id, options) {
  for (const [value, text] of options) byId(id).append(element("option", { value }, text ?? value));
}

/** @param {string} id @param {Verdict} verdict @param {(finding: Finding) => boolean} isCounted */
function offerBox(id, verdict, isCounted) {
  const [count, box] = [results.findings.filter(isCounted).length, element("input", { type: "checkbox", id })];
  const label = element("label", {}, box, badge(verdict, `${id} ${count}`));
  label.hidden = verdict === "hidden" && count === 0;
  byId("statuses").append(label);
}

export class FindingList {
  constructor() {
    /** @type {Finding[]} */
    this.passing = [];
    /** @type {HTMLElement[]} Those of the first that pass. */
    this.entries = [];
    /** @type {Finding | undefined} */
    this.chosen = undefined;
    /** @type {string | undefined} */
    this.applied = undefined;
    /** @type {string[] | undefined} Made at the first search. */
    this.texts = undefined;
    this.more = element("button", { type: "button", class: "more" }, "Show more");
    this.more.addEventListener("click", () => this.draw(this.entries.length + PAGE_LENGTH));
    const files = [...new Set(results.findings.map((finding) => finding.file))].sort();
    offer(
      "kind",
      Object.keys(results.kinds).map((kind) => [kind]),
    );
    offer(
      "in",
      files.map((file) => [file]),
    );
    offer(
      "cause",
      results.causes.map((cause) => [cause.id, `${cause.findings}: ${placeText(cause)} ${cause.message}`]),
    );
    for (const status of SEVERITIES) offerBox(status, status, (it) => it.status === status && !it.hidden);
    for (const way of Object.keys(WAYS)) offerBox(way, "hidden", (it) => it.hidden?.by === way);
  }

  /** What the controls say. @returns {Keys} */
  filters() {
    const shown = BOXES.filter((id) => byId(id).checked).join(" ") || "none";
    const chosen = Object.fromEntries(SELECTORS.map((id) => [id, byId(id).value]));
    return { q: byId("search").value, ...chosen, show: shown === USUALLY_SHOWN ? "" : shown };
  }

  /** Sets the controls, and lists what passes. @param {Keys} filters */
  filter(filters) {
    if (link(filters) === this.applied) return;
    this.applied = link(filters);
    const { q = "", kind, in: file, cause, show } = filters;
    const shown = (show || USUALLY_SHOWN).split(" ");
    if (byId("search").value !== q) byId("search").value = q;
    for (const id of SELECTORS) {
      const value = filters[id] ?? "";
      byId(id).value = value;
      // A link from another report may name what this one lacks.
      if (byId(id).value !== value) offer(id, [[value]]);
      byId(id).value = value;
    }
    for (const id of BOXES) byId(id).checked = shown.includes(id);
    const patterns = q.toLowerCase().split(/\s+/).filter(Boolean).map(matcher);
    if (patterns.length) this.texts ??= results.findings.map(searchable);
    this.passing = results.findings.filter(
      (finding, number) =>
        shown.includes(finding.hidden?.by ?? finding.status) &&
        (!kind || finding.kinds.includes(kind)) &&
        (!file || finding.file === file) &&
        (!cause || causeOf(finding)?.id === cause) &&
        patterns.every((pattern) => pattern.test(this.texts?.[number] ?? "")),
    );
    byId("count").textContent = `${this.passing.length} of ${counted(results.findings.length, "finding")}`;
    byId("list").replaceChildren();
    this.entries = [];
    this.draw(PAGE_LENGTH);
  }

  /** @param {Finding} finding */
  entry(finding) {
    const hidden = finding.hidden ? `, hidden ${WAYS[finding.hidden.by]}` : "";
    const about = element("small", {}, finding.kinds.join(", "), hidden);
    const head = element("div", {}, signOf(finding), element("b", {}, placeText(finding)), " ", about);
    const attributes = { href: link({ finding: finding.ids[0] }), "aria-current": String(finding === this.chosen) };
    return element("a", attributes, head, prose(finding.message));
  }

  /** @param {number} count */
  draw(count) {
    for (const finding of this.passing.slice(this.entries.length, count)) {
      this.entries.push(byId("list").appendChild(this.entry(finding)));
    }
    byId("list").append(this.more);
    this.more.hidden = this.entries.length === this.passing.length;
  }

  /** @param {Finding} finding */
  choose(finding) {
    byId("list").querySelector("[aria-current=true]")?.setAttribute("aria-current", "false");
    this.chosen = finding;
    const index = this.passing.indexOf(finding);
    this.draw(index + 1);
    this.entries[index]?.setAttribute("aria-current", "true");
    this.entries[index]?.scrollIntoView({ block: "nearest" });
  }

  /** The finding so many places from the chosen one, or the first. @param {number} step */
  neighbour(step) {
    const index = this.chosen ? this.passing.indexOf(this.chosen) : -1;
    return /** @type {Finding | undefined} */ (this.passing[index < 0 ? 0 : index + step]);
  }
}
