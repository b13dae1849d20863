// What is shown under a line: its findings, why it is not reached, its values, and what is proved of each operation.

import { link } from "./address.js";
import { causeOf, results, WAYS } from "./data.js";
import { badge, counted, element, placeLink, prose } from "./elements.js";

/** The rest of the findings on a line are drawn when they are asked for. */
const FIRST_FINDINGS = 50;
/** The start of a longer list is folded, since the end of a witness or of a chain of calls says most. */
const OPEN_ENTRIES = 6;

/** @param {string} term @param {Content[][]} entries @param {boolean} folds */
function field(term, entries, folds = true) {
  /** @param {Content[][]} part */
  const rows = (part) => part.map((entry) => element("div", {}, entry));
  const count = folds && entries.length > 2 * OPEN_ENTRIES ? entries.length - OPEN_ENTRIES : 0;
  const folded = element("details", {}, element("summary", {}, `${count} before these`));
  const unfold = () => {
    for (const row of rows(entries.slice(0, count))) folded.append(row);
  };
  folded.addEventListener("toggle", unfold, { once: true });
  const body = element("dd", {}, count > 0 && folded, rows(entries.slice(count)));
  return entries.length ? [element("dt", {}, term), body] : [];
}

/** @param {string} kind */
function kindOf(kind) {
  return element("span", { class: "quiet", title: results.kinds[kind] }, kind);
}

/** @param {Finding} finding */
function explained(finding) {
  /** @param {Place} place @param {string} text */
  const step = (place, text) => [place.line > 0 && placeLink(place), " ", ...prose(text)];
  const calls = [...finding.call_stack, finding].map((caller) => step(caller, `in \`${caller.function}\``));
  const inputs = finding.witness?.map((input, index) => step(input, finding.events[index]));
  const others = finding.others.map(([kind, message]) => [...prose(message), " ", kindOf(kind)]);
  const [{ hidden, status }, cause] = [finding, causeOf(finding)];
  const origins = finding.origins.map((origin) => step(origin, origin.message));
  if (cause && cause.findings > 1) {
    origins[0].push(
      " ",
      element("a", { href: link({ cause: cause.id }) }, `(the cause of ${cause.findings} findings)`),
    );
  }
  const [advice, ...entry] = finding.remedy.split("\n");
  const fields = [
    ...field("Hidden", hidden ? [[hidden.reason]] : []),
    ...field("Also", others),
    ...field("From", origins),
    ...field("To settle it", [prose(advice), ...entry.map((line) => [element("code", {}, line)])]),
    ...field("Calls", finding.function ? calls : []),
    ...field("Witness", inputs?.length === 0 ? [["A run with no input fails here"]] : (inputs ?? [])),
    ...field("Notes", finding.all_notes.map(prose)),
  ];
  const badges = [badge(status), " ", hidden && badge("hidden", `hidden ${WAYS[hidden.by]}`)];
  const heading = element("h3", {}, badges, " ", prose(finding.message), " ", kindOf(finding.kind));
  return element("article", {}, heading, element("dl", {}, fields));
}

/** @param {Finding[]} findings */
function articles(findings) {
  const rest = findings.slice(FIRST_FINDINGS);
  const more = element("button", { type: "button", class: "more" }, `Show ${counted(rest.length, "more finding")}`);
  more.addEventListener("click", () => more.replaceWith(element("div", {}, rest.map(explained))));
  return [...findings.slice(0, FIRST_FINDINGS).map(explained), rest.length > 0 && more];
}

/** A row for each operation. @param {LineFacts["settled"]} settled @param {boolean} isProved If not, unreachable. */
function verdicts(settled, isProved) {
  return settled.flatMap(([, column, name, all]) => {
    const proofs = all.filter(([, prover]) => (prover !== null) === isProved);
    const kinds = new Set(proofs.map(([kind]) => results.words[kind]));
    const provers = new Set(proofs.flatMap(([, prover]) => (prover === null ? [] : results.words[prover])));
    const how = isProved && element("span", { class: "quiet" }, ` by ${[...provers].join(", ")}`);
    const subject = [name && element("code", {}, name), column ? ` at column ${column}: ` : " "];
    return kinds.size ? [[...subject, [...kinds].join(", "), how]] : [];
  });
}

/** @param {LineFacts} facts @param {Finding | undefined} chosen A finding to show alone. */
export function panel(facts, chosen) {
  const settled = chosen ? [] : facts.settled;
  const values = [...facts.values].map((value) => [element("code", {}, value)]);
  const fields = [
    ...field("Never reached", (facts.unreached ? [facts.unreached] : facts.parts).map(prose)),
    ...field("Ranges", values, false),
    ...field("Safe", verdicts(settled, true), false),
    ...field("Unreachable", verdicts(settled, false), false),
  ];
  const findings = articles(chosen ? [chosen] : facts.findings);
  return element("div", { class: "panel" }, findings, fields.length > 0 && element("dl", {}, fields));
}
