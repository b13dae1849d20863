// The first page: the verdict, its causes and what it rests on, and the counts by file and by kind.

import { link } from "./address.js";
import { results, tallies, VERDICTS } from "./data.js";
import { badge, counted, element, placeLink, prose } from "./elements.js";
import { fileMap } from "./map.js";

/** @param {string} heading @param {Map<string, Tally>} rows @param {(key: string) => Content} label */
function table(heading, rows, label) {
  const sorted = [...rows].sort(
    ([, first], [, second]) => second.error - first.error || second.warning - first.warning,
  );
  const titles = VERDICTS.map((verdict) => element("th", { scope: "col" }, badge(verdict)));
  const body = sorted.map(([key, tally]) => {
    const present = VERDICTS.filter((verdict) => tally[verdict]);
    const bar = present.map((verdict) => element("span", { class: verdict, style: `flex-grow: ${tally[verdict]}` }));
    const cells = VERDICTS.map((verdict) =>
      element("td", { class: tally[verdict] ? verdict : "none" }, String(tally[verdict])),
    );
    const name = element("th", { scope: "row" }, label(key));
    return element("tr", {}, name, cells, element("td", {}, element("div", { class: "bar" }, bar)));
  });
  const head = element("tr", {}, element("th", { scope: "col" }, heading), titles, element("td", {}));
  return element("table", {}, element("thead", {}, head), element("tbody", {}, body));
}

/** @param {string} heading @param {Content[][]} items */
function section(heading, items) {
  const summary = element("summary", {}, `${heading} (${items.length})`);
  const entries = items.map((item) => element("li", {}, item));
  return (
    items.length > 0 && element("details", items.length > 20 ? {} : { open: "" }, summary, element("ul", {}, entries))
  );
}

/** @param {string} id @param {string} heading @param {string} tag @param {Content[][]} items */
function column(id, heading, tag, items) {
  const entries = items.map((item) => element("li", {}, item));
  // It scrolls, so it must take the focus.
  const list = element(tag, { tabindex: "0" }, entries);
  return element("section", { id }, element("h3", {}, `${heading} (${items.length})`), list);
}

/** @param {Cause} cause */
function causeItem(cause) {
  const count = element("a", { class: "count", href: link({ cause: cause.id }) }, counted(cause.findings, "finding"));
  const remedy = element("small", {}, prose(cause.remedy.split(":\n")[0]));
  return [count, element("div", {}, cause.line > 0 && placeLink(cause), " ", prose(cause.message), remedy)];
}

export function overview() {
  const { functions_linked, functions_reached, seconds } = results.stats;
  const reach = `Reached ${functions_reached} of ${counted(functions_linked, "function")} in ${seconds.toFixed(2)} s`;
  const incomplete = results.findings.some((finding) => finding.kind === "incomplete");
  const assumptions = results.assumptions.map(({ subject, message }) => [
    !message.includes(subject) && element("code", {}, `${subject}: `),
    ...prose(message),
  ]);
  const byFile = tallies((file) => file);
  return element(
    "div",
    { class: "overview" },
    element("h2", {}, results.verdict[0].toUpperCase() + results.verdict.slice(1)),
    element("p", { class: "quiet" }, `${reach}, for ${results.target}.`),
    incomplete && element("p", { class: "warning" }, "The analysis is incomplete, so other verdicts may be wrong."),
    element(
      "div",
      { class: "columns" },
      column("causes", "Causes", "ol", results.causes.map(causeItem)),
      column("assumptions", "Assumptions", "ul", assumptions),
    ),
    element("h3", {}, "Files, by size and worst verdict"),
    fileMap(byFile),
    table("File", byFile, (name) => element("a", { href: link({ file: name }) }, name)),
    table(
      "Kind",
      tallies((_, kind) => kind),
      (kind) => element("a", { href: link({ kind }), title: results.kinds[kind] }, kind),
    ),
    section(
      "Shared variables",
      results.shared.flatMap(({ name, accesses }) =>
        accesses.map(({ by, access, protection }) =>
          prose(`\`${name}\`: ${by} ${access}s it; protection: ${protection.join(", ") || "none"}`),
        ),
      ),
    ),
    section("Notes", results.notes.map(prose)),
    section(
      "Unused comments",
      results.unused_ignores.map((unused) => [placeLink(unused), " ", ...prose(unused.message)]),
    ),
    section(
      "Never reached",
      results.unreached.map((code) => [placeLink(code), ...prose(` in \`${code.function}\`: ${code.message}`)]),
    ),
  );
}
