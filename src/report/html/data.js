// The results, and what is looked up in them.

/** @type {Results} */
export const results = JSON.parse(document.getElementById("data")?.textContent ?? "");

/** @type {Verdict[]} From worst to best. */
export const VERDICTS = ["error", "warning", "hidden", "proved", "unreachable"];

/** @type {Record<Way, string>} */
export const WAYS = { baseline: "in the baseline", comment: "by comment", path: "by path" };

export const filesByName = new Map(results.files.map((file) => [file.name, file]));
export const findingsById = new Map(results.findings.flatMap((finding) => finding.ids.map((id) => [id, finding])));

/** @param {Finding} finding @returns {Verdict} */
export function verdictOf(finding) {
  return finding.hidden ? "hidden" : finding.status;
}

/** @param {Finding} finding @returns {Cause | undefined} */
export function causeOf(finding) {
  return results.causes[(finding.group ?? 0) - 1];
}

/** Findings, and checks that hold. @param {(file: string, kind: string) => string} keyOf */
export function tallies(keyOf) {
  /** @type {Map<string, Tally>} */
  const found = new Map();
  /** @param {string} key */
  const at = (key) => {
    const tally = found.get(key) ?? { error: 0, warning: 0, hidden: 0, proved: 0, unreachable: 0 };
    found.set(key, tally);
    return tally;
  };
  for (const finding of results.findings) {
    for (const key of new Set(finding.kinds.map((kind) => keyOf(finding.file, kind)))) at(key)[verdictOf(finding)] += 1;
  }
  for (const file of results.files) {
    for (const [kind, [proved, unreachable]] of Object.entries(file.counts)) {
      const tally = at(keyOf(file.name, kind));
      tally.proved += proved;
      tally.unreachable += unreachable;
    }
  }
  return found;
}

export const total = tallies(() => "").get("");

/** @param {SourceFile["values"][number]} value */
function valueText([, name, before, after]) {
  if (after === null) return `${name} = ${before}`;
  return before === null ? `${name} = ${after} after` : `${name} = ${before} before, ${after} after`;
}

/** @param {SourceFile} file @returns {Map<number, LineFacts>} */
export function factsOf(file) {
  /** @type {Map<number, LineFacts>} */
  const lines = new Map();
  /** @param {number} line */
  const at = (line) => {
    const facts = lines.get(line) ?? { findings: [], settled: [], values: new Set(), parts: [] };
    lines.set(line, facts);
    return facts;
  };
  for (const finding of results.findings) {
    if (finding.file === file.name) at(finding.line).findings.push(finding);
  }
  for (const operation of file.settled) at(operation[0]).settled.push(operation);
  for (const value of file.values) at(value[0]).values.add(valueText(value));
  for (const [line, column, why] of file.unreached) {
    if (column) at(line).parts.push(`From column ${column}: ${why}`);
    else at(line).unreached = why;
  }
  for (const unreached of results.unreached.filter((unreached) => unreached.file === file.name)) {
    for (const line of unreached.lines) at(line).unreached = unreached.message;
  }
  return lines;
}

/** @param {LineFacts | undefined} facts @returns {Mark | undefined} */
export function markOfLine(facts) {
  if (!facts) return undefined;
  const finding = VERDICTS.find((verdict) => facts.findings.some((finding) => verdictOf(finding) === verdict));
  if (finding) return finding;
  if (facts.parts.length) return "partial";
  if (facts.settled.some(([, , , proofs]) => proofs.some(([, prover]) => prover !== null))) return "proved";
  return facts.unreached || facts.settled.length ? "unreachable" : undefined;
}
