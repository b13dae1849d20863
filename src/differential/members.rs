//! Random programs that keep buffers, cursors and callbacks side by side in structs, and overrun one now and then.

use std::fmt::Write;

use fastrand::Rng;

const PRELUDE: &str = r"typedef unsigned char u8;
typedef __SIZE_TYPE__ size_t;
int input(void);
void output(int), *calloc(size_t, size_t), *memset(void *, int, size_t), *memmove(void *, const void *, size_t);
size_t strlen(const char *);
struct ring { int used; u8 data[4]; };
struct port { u8 head[4]; u8 left; u8 line[6]; struct ring ring; u8 *cursor; void (*done)(struct port *); };
static struct port port, ports[3];
static u8 spare[16], *kept = port.line;
static int calls;
static void count(struct port *port) { calls++, port->left = 0; }
static void fill(u8 *to, int count) { for (int i = 0; i < count; i++) to[i] = input(); }
static void walk(u8 *to, unsigned count) { while (count--) *to++ = 1; }
static u8 *descend(u8 *from, int depth) { return depth > 0 ? descend(from, depth - 1) : from; }
static void put(struct ring *ring, int index) { ring->data[index] = 2; }
static struct port *owner(u8 *line) { return (struct port *)(line - __builtin_offsetof(struct port, line)); }
";

const STRUCTS: [&str; 8] = ["port", "port", "local", "(*block)", "ports[1]", "ports[which]", "(*any)", "(*either)"];

/// With their sizes.
const MEMBERS: [(&str, u32); 3] = [("head", 4), ("line", 6), ("ring.data", 4)];

/// Each leaves `p` with the bounds that it had, or with those of the same member of another struct.
const ROUTES: [&str; 8] = [
    "$struct.cursor = p; p = $struct.cursor;",
    "kept = p; p = kept;",
    "p = descend(p, input() & 3);",
    "p = (u8 *)((size_t)p + 1) - 1;",
    "if (input() & 1) p = $other.$member;",
    "if (input() & 1) p = spare;",
    "while (input() & 1) { struct port *next = calloc(1, sizeof *next); if (!next) return 0; p = next->$member; }",
    "{ struct port copy = {.cursor = p}, second = copy; p = second.cursor; }",
];

/// `$size` is the size of the member, or a little more.
const USES: [&str; 15] = [
    "p[(unsigned)input() % $size] = 3;",
    "output(p[$size - 1]);",
    "output(*(p + $exact - $size));",
    "fill(p, $size);",
    "walk(p, (unsigned)input() % ($size + 1));",
    "memset(p, 7, $size);",
    "memset(p + (input() & 1), 5, (unsigned)input() % $size);",
    "memmove(spare, p, $size);",
    "$other.head[0] = 9; memmove(p, $other.head, (unsigned)input() % 4); output(p[0]);",
    "memmove(p, spare, (unsigned)input() % ($size + 1));",
    "memset(p, 1, $exact); p[$exact - 1] = $size - $exact; output(strlen((char *)p));",
    "for (u8 *end = p + $size; p != end; p++) *p = 4;",
    "put(&$struct.ring, (unsigned)input() % (4 + $size - $exact));",
    "owner($struct.line)->ring.used = 9; output(p == $other.$member); output(p < $struct.line);",
    "$struct.left = $size; $struct.cursor = p; while ($struct.left && input() & 7) $struct.left--, *$struct.cursor++ = 6;",
];

pub fn program(seed: u64) -> String {
    let random = &mut Rng::with_seed(seed);
    let pick = |random: &mut Rng, choices: &[&'static str]| choices[random.usize(..choices.len())];
    let mut text = format!("{PRELUDE}\nint main(void) {{\n  unsigned which = (unsigned)input() % 3;\n");
    text += "  struct port local = {0}, *block = calloc(1, sizeof *block);\n  if (!block) return 0;\n";
    text += "  struct port *any = &ports[(unsigned)input() % 3], *either = input() & 1 ? &port : &local;\n";
    text += "  port.done = local.done = block->done = ports[0].done = ports[1].done = ports[2].done = count;\n";
    for _ in 0..random.u32(1..4) {
        let mut steps = vec!["u8 *p = $struct.$member;"];
        steps.extend((0..random.u32(..3)).map(|_| pick(random, &ROUTES)).collect::<Vec<_>>());
        steps.extend([pick(random, &USES), "$other.done(&$other);"]);
        let (member, exact) = MEMBERS[random.usize(..MEMBERS.len())];
        let size = exact + [0, 0, 0, 1, 2][random.usize(..5)];
        let steps = steps.join("\n    ").replace("$member", member);
        let steps = steps.replace("$struct", pick(random, &STRUCTS)).replace("$other", pick(random, &STRUCTS));
        let steps = steps.replace("$size", &size.to_string()).replace("$exact", &exact.to_string());
        let context = pick(random, &["", "if (input() & 1)", "while (input() & 1)"]);
        writeln!(text, "  {context} {{\n    {steps}\n  }}").unwrap();
    }
    // Reading everything back shows what the analysis believes.
    for name in &STRUCTS[1..] {
        writeln!(
            text,
            "  output({name}.head[3]); output({name}.left); output({name}.line[0]); output({name}.line[5]);"
        )
        .unwrap();
        writeln!(text, "  output({name}.ring.used); output({name}.ring.data[3]);").unwrap();
    }
    text + "  return calls;\n}\n"
}
