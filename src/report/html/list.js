// The findings that pass the filters, grouped by their cause.

import { results, total, verdictOf } from "./data.js";
import { badge, byId, counted, element, placeText, prose, SIGNS } from "./elements.js";

const PAGE_LENGTH = 200;

export class FindingList {
  constructor() {
    /** @type {number[]} The findings that pass, by number. */
    this.passing = [];
    this.drawn = 0;
    /** @type {number | undefined} */
    this.chosen = undefined;
    this.more = element("button", { type: "button", class: "more" }, "Show more");
    this.more.addEventListener("click", () => this.draw(this.drawn + PAGE_LENGTH));
    this.texts = results.findings.map((finding) =>
      `${placeText(finding)} ${finding.function} ${finding.kind} ${finding.message}`.toLowerCase(),
    );
    byId("kind").append(...Object.keys(results.kinds).map((kind) => element("option", { value: kind }, kind)));
    for (const verdict of /** @type {Verdict[]} */ (["error", "warning", "hidden"])) {
      const box = element("input", { type: "checkbox", id: verdict, ...(verdict !== "hidden" && { checked: "" }) });
      byId("statuses").append(element("label", {}, box, badge(verdict, `${verdict} ${total?.[verdict] ?? 0}`)));
    }
    byId("filters").addEventListener("input", () => this.filter());
    this.filter();
  }

  filter() {
    const [words, kind] = [byId("search").value.toLowerCase().split(/\s+/), byId("kind").value];
    this.passing = [...results.findings.keys()].filter((number) => {
      const finding = results.findings[number];
      const isWanted = byId(verdictOf(finding)).checked && [finding.kind, ""].includes(kind);
      return isWanted && words.every((word) => this.texts[number].includes(word));
    });
    byId("count").textContent = `${this.passing.length} of ${counted(results.findings.length, "finding")}`;
    byId("list").replaceChildren();
    this.drawn = 0;
    this.draw(PAGE_LENGTH);
  }

  /** @param {number} count */
  draw(count) {
    /** @param {number} index */
    const groupAt = (index) => results.findings[this.passing[index]]?.group;
    for (; this.drawn < Math.min(count, this.passing.length); this.drawn += 1) {
      const [number, group] = [this.passing[this.drawn], groupAt(this.drawn)];
      const [finding, verdict] = [results.findings[number], verdictOf(results.findings[number])];
      const [follows, leads] = [-1, 1].map((step) => group !== undefined && groupAt(this.drawn + step) === group);
      if (leads && !follows) {
        const [cause] = finding.origins;
        const heading = cause.line ? `One cause, at ${placeText(cause)}: ` : "One cause: ";
        byId("list").append(element("p", { class: "cause" }, heading, prose(cause.message)));
      }
      const sign = element("span", { class: `sign ${verdict}`, title: verdict }, SIGNS[verdict]);
      const head = element(
        "div",
        {},
        sign,
        element("b", {}, placeText(finding)),
        " ",
        element("small", {}, finding.kind),
      );
      const attributes = {
        id: `finding-${number}`,
        href: `#finding=${number}`,
        class: follows || leads ? "grouped" : "",
        "aria-current": String(number === this.chosen),
      };
      byId("list").append(element("a", attributes, head, prose(finding.message)));
    }
    byId("list").append(this.more);
    this.more.hidden = this.drawn === this.passing.length;
  }

  /** @param {number | undefined} number */
  choose(number) {
    document.getElementById(`finding-${this.chosen}`)?.setAttribute("aria-current", "false");
    this.chosen = number;
    this.draw(this.passing.indexOf(number ?? -1) + 1);
    const entry = document.getElementById(`finding-${number}`);
    entry?.setAttribute("aria-current", "true");
    entry?.scrollIntoView({ block: "nearest" });
  }

  /** The finding so many places from the chosen one, or the first. @param {number} step */
  neighbour(step) {
    const index = this.passing.indexOf(this.chosen ?? -1);
    return /** @type {number | undefined} */ (this.passing[index < 0 ? 0 : index + step]);
  }
}
