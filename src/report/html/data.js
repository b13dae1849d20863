// The results, and what is looked up in them.

/** @type {Results} */
export const results = JSON.parse(document.getElementById("data")?.textContent ?? "");

/** @type {Verdict[]} From worst to best. */
export const VERDICTS = ["error", "warning", "hidden", "proved", "unreachable"];

export const fileNumbers = new Map(results.files.map((file, number) => [file.name, number]));

/** @param {Finding} finding @returns {Verdict} */
export function verdictOf(finding) {
  return finding.hidden ? "hidden" : finding.status;
}

/** @param {(file: string, kind: string) => string} keyOf @returns {Map<string, Tally>} */
export function tallies(keyOf) {
  /** @type {Map<string, Tally>} */
  const found = new Map();
  /** @param {string} key @param {Verdict} verdict */
  const add = (key, verdict) => {
    const tally = found.get(key) ?? { error: 0, warning: 0, hidden: 0, proved: 0, unreachable: 0 };
    tally[verdict] += 1;
    found.set(key, tally);
  };
  for (const finding of results.findings) add(keyOf(finding.file, finding.kind), verdictOf(finding));
  for (const file of results.files) {
    for (const [, kind, prover] of file.settled) add(keyOf(file.name, kind), prover ? "proved" : "unreachable");
  }
  return found;
}

export const total = tallies(() => "").get("");

/** @param {SourceFile} file @returns {Map<number, LineFacts>} */
export function factsOf(file) {
  /** @type {Map<number, LineFacts>} */
  const lines = new Map();
  /** @param {number} line */
  const at = (line) => {
    const facts = lines.get(line) ?? { findings: [], settled: [], values: new Set() };
    lines.set(line, facts);
    return facts;
  };
  results.findings.forEach((finding, number) => {
    if (finding.file === file.name) at(finding.line).findings.push(number);
  });
  for (const check of file.settled) at(check[0]).settled.push(check);
  for (const [line, name, values] of file.values) at(line).values.add(`${name} = ${values}`);
  for (const unreached of results.unreached.filter((unreached) => unreached.file === file.name)) {
    for (const line of unreached.lines) at(line).unreached = unreached.message;
  }
  return lines;
}

/** @param {LineFacts | undefined} facts @returns {Verdict | undefined} */
export function verdictOfLine(facts) {
  const verdicts = [
    ...(facts?.findings ?? []).map((number) => verdictOf(results.findings[number])),
    ...(facts?.settled ?? []).map(([, , prover]) => (prover ? "proved" : "unreachable")),
    facts?.unreached && "unreachable",
  ];
  return VERDICTS.find((verdict) => verdicts.includes(verdict));
}
