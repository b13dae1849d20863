//! Programs that are large in one direction each. All are safe. Their input comes from `int input(void)`.

const PRELUDE: &str = "int input(void);\n";

fn each(range: impl IntoIterator<Item = usize>, text: impl Fn(usize) -> String) -> String {
    range.into_iter().map(text).collect()
}

pub fn empty() -> String {
    "int main(void) { return 0; }\n".to_owned()
}

/// Each function calls the next twice. No two calls have the same argument or the same memory.
pub fn call_tree(depth: usize) -> String {
    let functions = each((0..depth).rev(), |level| {
        let next = level + 1;
        format!(
            "static unsigned f{level}(unsigned x, unsigned *out) {{
  unsigned own = 0, first = f{next}(2 * x, &own);
  *out = own % 8;
  return first + f{next}(2 * x + 1, out);
}}
"
        )
    });
    format!(
        "{PRELUDE}static unsigned calls, table[8];
static unsigned f{depth}(unsigned x, unsigned *out) {{ calls++; *out = x % 8; return table[*out]++; }}
{functions}int main(void) {{
  unsigned last = 0;
  f0(input(), &last);
  return table[last];
}}
"
    )
}

/// Each function calls the next once.
pub fn call_chain(depth: usize) -> String {
    let functions =
        each((0..depth).rev(), |level| format!("static int f{level}(int x) {{ return f{}(x + 1); }}\n", level + 1));
    format!(
        "{PRELUDE}static int f{depth}(int x) {{ return 100 / x; }}
{functions}int main(void) {{ return f0(input() & 255); }}
"
    )
}

/// A value that rests on so many operations, none of which simplifies.
pub fn deep_term(operations: usize) -> String {
    let steps = each(0..operations / 2, |step| format!("  x = (x ^ y) * {}u;\n", 2 * step + 3));
    format!("{PRELUDE}int main(void) {{\n  unsigned x = input(), y = input();\n{steps}  return 100 / (x | 1);\n}}\n")
}

/// Half the bounds are constants, and each of the others depends on the counter around it.
pub fn nested_loops(depth: usize) -> String {
    let heads = each(0..depth, |level| {
        let bound = if level % 2 == 0 { "10".to_owned() } else { format!("n && i{level} <= i{}", level - 1) };
        format!("  for (int i{level} = 0; i{level} < {bound}; i{level}++) {{\n    visits[{level}] += i{level};\n")
    });
    let (sum, ends) = (each(0..depth, |level| format!(" + i{level}")), "  }\n".repeat(depth));
    format!(
        "{PRELUDE}static unsigned visits[{depth}], cells[10 * {depth}];
int main(void) {{
  int n = input();
{heads}    cells[0{sum}]++;
{ends}  return 0;
}}
"
    )
}

/// A state machine in a loop.
pub fn switch(cases: usize) -> String {
    let arms = each(0..cases, |case| {
        format!("    case {}: counts[{case}]++; state = {}; break;\n", 3 * case, (7 * case + 1) % cases)
    });
    format!(
        "{PRELUDE}static unsigned counts[{cases}], state;
int main(void) {{
  while (input()) {{
    switch (input()) {{
{arms}    }}
    counts[state] = 0;
  }}
  return 0;
}}
"
    )
}

pub fn large_array(bytes: usize) -> String {
    format!(
        "{PRELUDE}static unsigned char bytes[{bytes}], copy[{bytes}];
int main(void) {{
  unsigned sum = 0;
  for (unsigned long i = 0; i < sizeof bytes; i++) bytes[i] = input() & 15;
  while (input()) bytes[(unsigned)input() % sizeof bytes] = input() & 15;
  __builtin_memcpy(copy, bytes, sizeof bytes);
  for (unsigned long i = 0; i < sizeof copy; i++) sum += 100 / (16 - copy[i]);
  return sum;
}}
"
    )
}

/// The table is read in order, at unknown places, and at places that it holds itself.
pub fn constant_table(entries: usize) -> String {
    let values = each(0..entries, |index| format!("{},\n", 1 + index * 7919 % (entries - 1)));
    let reads = each(0..50, |_| "    place = table[table[(place + input()) % ENTRIES]];\n".to_owned());
    format!(
        "{PRELUDE}#define ENTRIES {entries}
static const unsigned table[ENTRIES] = {{\n{values}}};
int main(void) {{
  unsigned sum = 0, place = 0;
  for (int i = 0; i < ENTRIES; i++) sum += 1000000 / table[i];
  while (input()) {{
{reads}  }}
  return sum / table[place];
}}
"
    )
}

/// A main loop over modules, each with its own globals, branches and nested loops.
pub fn modules(count: usize) -> String {
    let modules = each(0..count, |n| {
        let size = 6 + n % 5;
        format!(
            "static unsigned char ring{n}[{size}];
static int head{n}, mode{n}, level{n};
static unsigned grid{n}[3][4];
static void step{n}(void) {{
  int sample = input() & 255;
  if (sample > {threshold}) {{
    ring{n}[head{n}] = sample;
    if (++head{n} == {size}) head{n} = 0;
    mode{n} = 1;
  }} else if (mode{n} == 1 && level{n} < 1000) {{
    level{n} += sample;
  }} else {{
    mode{n} = level{n} = 0;
  }}
  for (int row = 0; row < 3; row++)
    for (int column = 0; column < (sample & 3); column++) grid{n}[row][column] += ring{n}[row + column] / (mode{n} + 1);
}}
",
            threshold = 100 + n % 50
        )
    });
    let calls = each(0..count, |n| format!("    step{n}();\n"));
    format!("{PRELUDE}{modules}int main(void) {{\n  while (input()) {{\n{calls}  }}\n  return 0;\n}}\n")
}

/// The same joins, among any number of globals that they leave alone.
pub fn joins(joins: usize, untouched: usize) -> String {
    let globals = each(0..untouched, |n| format!("int idle{n} = {n};\n"));
    format!(
        "{PRELUDE}{globals}static unsigned char low, high;
static void step(void) {{ if (input()) low = high; else high = low + 1; }}
static void hundred(void) {{ {} }}
int main(void) {{ {} return 100 / (low + 1); }}
",
        "step(); ".repeat(100),
        "hundred(); ".repeat(joins / 100)
    )
}
