// The data that data.rs and files.rs write into the page.

interface Place {
  file: string;
  line: number;
  column?: number;
}

interface Remark extends Place {
  message: string;
}

/** A way to hide a finding. */
type Way = "baseline" | "comment" | "path";

interface Finding extends Remark {
  ids: string[];
  kind: string;
  kinds: string[];
  others: [kind: string, message: string][];
  status: "error" | "warning";
  function: string;
  all_notes: string[];
  origins: Remark[];
  remedy: string;
  /** Its cause, counted from 1. */
  group?: number;
  call_stack: (Place & { function: string })[];
  witness: Place[] | null;
  events: string[];
  hidden?: { by: Way; reason: string };
  offset: number | null;
}

interface Cause extends Remark {
  id: string;
  findings: number;
  remedy: string;
}

interface SourceFile {
  name: string;
  has_places: boolean;
  lines: string[] | null;
  counts: Record<string, [proved: number, unreachable: number]>;
  settled: [line: number, column: number, name: string, proofs: [kind: number, prover: number | null][]][];
  values: [line: number, name: string, before: string | null, after: string | null][];
  unreached: [line: number, column: number, why: string][];
}

interface Results {
  target: string;
  images: string[];
  date: number;
  verdict: string;
  stats: { seconds: number; functions: number; functions_linked: number; functions_reached: number };
  kinds: Record<string, string>;
  words: string[];
  files: SourceFile[];
  findings: Finding[];
  causes: Cause[];
  unreached: (Remark & { function: string; lines: number[] })[];
  shared: { name: string; accesses: { by: string; access: string; protection: string[] }[] }[];
  unused_ignores: Remark[];
  assumptions: { subject: string; message: string }[];
  notes: string[];
}

type Verdict = "error" | "warning" | "hidden" | "proved" | "unreachable";
/** A line may also be reached only in part. */
type Mark = Verdict | "partial";
type Tally = Record<Verdict, number>;
type Content = Node | string | null | undefined | false;
/** Some of the keys of an address. */
type Keys = Record<string, string>;

/** All that is known of one line of source. */
interface LineFacts {
  findings: Finding[];
  settled: SourceFile["settled"];
  values: Set<string>;
  /** Why all of it is unreached, and why parts of it are. */
  unreached?: string;
  parts: string[];
}
