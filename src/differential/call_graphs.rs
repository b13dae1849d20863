//! Random programs whose functions call each other from many contexts, with aliased, escaping and freed objects, so that
//! summaries are reused and grow. Those for ARM also have a handler, and functions that mask and enable it.

use fastrand::Rng;

const FUNCTIONS: usize = 5;

const PRELUDE: &str = r#"unsigned input(void);
void output(unsigned), *calloc(__SIZE_TYPE__, __SIZE_TYPE__), *malloc(__SIZE_TYPE__), free(void *);
static unsigned a, b = 3, array[6], table[12], *kept = &b, shared, seen;
static __UINTPTR_TYPE__ address;
static struct link { unsigned value, *target; } links[3] = {{1, &a}, {2, &b}, {3, array}};
#ifdef __arm__
#define input() (*(volatile unsigned *)0x40004404)
#define output(value) (input() = (value))
#define ENABLE (*(volatile unsigned *)0xe000e100 = 1)
#define DISABLE (*(volatile unsigned *)0xe000e180 = 1)
#define MASK __asm__ volatile("cpsid i" ::: "memory")
#define UNMASK __asm__ volatile("cpsie i" ::: "memory")
static void handler(void) { output(shared); seen = shared + 1; }
__attribute__((section(".isr_vector"), used)) static void *vectors[] = {(void *)4, [16] = handler};
#else
#define ENABLE
#define DISABLE
#define MASK
#define UNMASK
#endif
"#;

/// `$` stands for a place, `@` for a pointer, `#` for a small number, `f%` for a callee and `~` for a block.
const PLACES: [&str; 13] = [
    "a",
    "b",
    "n",
    "own",
    "*p",
    "*p",
    "*q",
    "*q",
    "*kept",
    "array[# % 6]",
    "array[n % 6]",
    "row[input() % 3]",
    "*links[n % 3].target",
];
const POINTERS: [&str; 10] = ["p", "p", "q", "&own", "&own", "&a", "kept", "row + # % 3", "array + n % 6", "&b"];
const STATEMENTS: [&str; 24] = [
    "$ = #;",
    "$ = #;",
    "$ = $;",
    "$ = ($ + #) % 12;",
    "$ += #;",
    "$ = input() % (# + 1);",
    "output($);",
    "output($);",
    "table[$ % 13] = 1;",
    "output(@ == @);",
    "p = @;",
    "{ unsigned *block = calloc(1, 4); if (block) q = block; }",
    "{ unsigned *block = malloc(4); if (block) { *block = #; kept = block; } }",
    "if (input() % 16 == 5) kept = @;",
    "links[# % 3].target = n & 1 ? &a : array + # % 6;",
    "address = (__UINTPTR_TYPE__)(n & 1 ? &b : array) ^ 1;",
    "if (address) *(unsigned *)(address ^ 1) = #;",
    "if (input() % 32 == 7) free(kept);",
    "if (n == #) return &a;",
    "if (input() % 32 == 9) for (;;) output(#);",
    "ENABLE;",
    "DISABLE;",
    "MASK;",
    "UNMASK;",
];
const CALLS: [&str; 6] = [
    "f%(#, @, @);",
    "f%($, @, @);",
    "output(*f%(n, @, @));",
    "q = f%(# % 2, @, @);",
    "{ unsigned *block = calloc(1, 4); if (block) { f%(#, block, @); output(*block); if (n & 1) free(block); } }",
    "(n & 1 ? f% : f%)(#, p, p);",
];
const COMPOUNDS: [&str; 4] = [
    "if ($ > #) {~} else {~}",
    "if (input() & 1) {~}",
    "while (input() % 3 == 1) {~}",
    "for (int i = 0; i < 2; i++) {~}",
];
/// Only `main` names what the handler uses, so that the other functions can be summarised.
const SHARING: [&str; 3] = ["shared = #;", "output(seen);", "shared = $;"];

struct Writer {
    random: Rng,
    /// The function that is being written. It calls those with lower numbers.
    function: usize,
}

impl Writer {
    fn one_of(&mut self, templates: &[&str], depth: u32) -> String {
        let template = templates[self.random.usize(..templates.len())].replace("f%", "`");
        let fill = |letter| match letter {
            '$' => self.one_of(&PLACES, depth),
            '@' => self.one_of(&POINTERS, depth),
            '#' => self.random.u32(..12).to_string(),
            '`' => format!("f{}", self.random.usize(..self.function)),
            '~' => self.block(depth + 1),
            other => other.to_string(),
        };
        template.chars().map(fill).collect()
    }

    fn block(&mut self, depth: u32) -> String {
        let is_main = self.function == FUNCTIONS;
        let count = self.random.u32(1..4) + if is_main && depth == 0 { 8 } else { 0 };
        let statement = |_| match self.random.u32(..10) {
            0..4 if self.function > 0 => self.one_of(&CALLS, depth),
            4 if depth < 2 => self.one_of(&COMPOUNDS, depth),
            5 | 6 if is_main => self.one_of(&SHARING, depth),
            _ => self.one_of(&STATEMENTS, depth),
        };
        (0..count).map(statement).map(|text| format!("\n{text}")).collect()
    }
}

pub fn program(seed: u64) -> String {
    let mut writer = Writer { random: Rng::with_seed(seed), function: 0 };
    let function = |function| {
        writer.function = function;
        let (body, result) = (writer.block(0), writer.one_of(&["p", "q", "kept", "&b"], 0));
        format!(
            "static unsigned *f{function}(unsigned n, unsigned *p, unsigned *q) {{\n\
             unsigned own = 1, row[3] = {{n}};{body}\noutput(own);\nreturn {result};\n}}\n"
        )
    };
    let functions: String = (0..=FUNCTIONS).map(function).collect();
    format!(
        "{PRELUDE}{functions}int main(void) {{\nunsigned x = 2, y = 4;\nf{FUNCTIONS}(input() % 4, &x, &y);\n\
         output(x); output(y); output(a); output(b); output(array[2]); output(seen);\nreturn 0;\n}}\n"
    )
}
