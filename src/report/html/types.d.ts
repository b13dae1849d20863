// The data that mod.rs writes into the page.

interface Place {
  file: string;
  line: number;
  column?: number;
}

interface Remark extends Place {
  message: string;
}

interface Finding extends Remark {
  kind: string;
  status: "error" | "warning";
  function: string;
  notes: string[];
  origins: Remark[];
  remedy: string;
  group?: number;
  call_stack: (Place & { function: string })[];
  witness: Place[] | null;
  events: string[];
  hidden?: { by: string; reason: string };
  offset: number | null;
}

interface SourceFile {
  name: string;
  lines: string[] | null;
  settled: [line: number, kind: string, prover: string | null][];
  values: [line: number, name: string, values: string][];
}

interface Results {
  target: string;
  stats: { seconds: number; functions: number; functions_linked: number; functions_reached: number };
  kinds: Record<string, string>;
  files: SourceFile[];
  findings: Finding[];
  unreached: (Remark & { function: string; lines: number[] })[];
  unused_ignores: Remark[];
  assumptions: { subject: string; message: string }[];
  notes: string[];
}

type Verdict = "error" | "warning" | "hidden" | "proved" | "unreachable";
type Tally = Record<Verdict, number>;
type Content = Node | string | null | undefined | false;

/** All that is known of one line of source. */
interface LineFacts {
  findings: number[];
  settled: SourceFile["settled"];
  values: Set<string>;
  unreached?: string;
}
