//! Random firmware: a main loop and handlers that share variables, mask each other and enable interrupts.

use fastrand::Rng;

const PRELUDE: &str = r#"#define DATA (*(volatile unsigned *)0x40004404)
#define ENABLE(line) (*(volatile unsigned *)0xe000e100 = 1u << line)
#define DISABLE(line) (*(volatile unsigned *)0xe000e180 = 1u << line)
#define MASK __asm__ volatile("cpsid i" ::: "memory")
#define UNMASK __asm__ volatile("cpsie i" ::: "memory")
#define SAVE(to) __asm__ volatile("mrs %0, primask" : "=r"(to))
#define RESTORE(from) __asm__ volatile("msr primask, %0" :: "r"(from) : "memory")
static unsigned a, b = 3, array[6], table[12], *pointer = &b;
static volatile unsigned c = 1;
static union { unsigned whole; unsigned char bytes[4]; } mixed;
static struct pair { unsigned short low, high; } one, other = {1, 2}, many[80];
"#;
const PLACES: [&str; 13] = [
    "a",
    "a",
    "b",
    "c",
    "c",
    "*pointer",
    "array[2]",
    "array[DATA % 6]",
    "mixed.whole",
    "mixed.bytes[1]",
    "one.low",
    "other.high",
    "many[DATA % 80].high",
];

fn place(random: &mut Rng) -> &'static str {
    PLACES[random.usize(..PLACES.len())]
}

fn statement(random: &mut Rng, depth: u32) -> String {
    let (target, source, number, line) = (place(random), place(random), random.u32(..12), random.u32(..2));
    let inner = |random: &mut Rng| block(random, depth + 1);
    match random.u32(..if depth < 2 { 19 } else { 12 }) {
        0 | 1 => format!("{target} = {number};"),
        2 => format!("{target} = {source};"),
        3 => format!("{target} = ({source} + 1) % {};", number + 2),
        4 => format!("if (++{target} > {number}) {target} = 0;"),
        5 => format!("DATA = {source};"),
        6 => format!("if ({source} < 12) table[{source}] = 1;"),
        7 => format!("if ({source}) DATA = 12 / {source};"),
        8 => format!("pointer = {};", ["&a", "&b", "&array[2]"][random.usize(..3)]),
        9 => ["one = other;", "other = many[DATA % 80];", "__builtin_memset(array, 0, 4 * (DATA % 6));"]
            [random.usize(..3)]
        .to_owned(),
        10 => format!("ENABLE({line});"),
        11 => format!("DISABLE({line});"),
        12 | 13 => format!("{{ unsigned saved; SAVE(saved); MASK;\n{}RESTORE(saved); }}", inner(random)),
        14 => format!("DISABLE({line});\n{}ENABLE({line});", inner(random)),
        15 => format!("if (DATA & 1) {{\n{}}}", inner(random)),
        16 | 17 => format!("if ({source} > {number}) {{\n{}}} else {{\n{}}}", inner(random), inner(random)),
        _ => format!("while (DATA % 3 == 1) {{\n{}}}", inner(random)),
    }
}

fn block(random: &mut Rng, depth: u32) -> String {
    (0..random.u32(1..5)).map(|_| statement(random, depth) + "\n").collect()
}

/// A block, and a call of one of the first `callees` functions, which may be masked or repeated.
fn block_with_call(random: &mut Rng, depth: u32, callees: u32) -> String {
    let before = block(random, depth);
    if callees == 0 {
        return before;
    }
    let given = ["&own", "&own", "&a", "&array[2]", "pointer"][random.usize(..5)];
    let call = format!("own = callee{}({given});", random.u32(..callees));
    let call = match random.u32(..4) {
        0 => format!("unsigned saved; SAVE(saved); MASK; {call} RESTORE(saved);"),
        1 => format!("{call} {} {call}", statement(random, 2)),
        _ => call,
    };
    format!(
        "{before}{{ unsigned own = {};\n{call}\n{} = own; }}\n{}\n",
        random.u32(..12),
        place(random),
        statement(random, 2)
    )
}

pub fn program(seed: u64) -> String {
    firmware(seed, 0)
}

/// The main loop and the handlers call the same functions, so the call cache meets what they share.
pub fn program_with_calls(seed: u64) -> String {
    firmware(seed, 3)
}

fn firmware(seed: u64, callees: u32) -> String {
    let random = &mut Rng::with_seed(seed);
    let callee = |index| {
        let (body, [read, written]) = (block_with_call(random, 1, index), [(); 2].map(|()| place(random)));
        format!(
            "static unsigned callee{index}(unsigned *given) {{\n{written} = *given;\n{body}return *given = {read};\n}}\n"
        )
    };
    let functions: String = (0..callees).map(callee).collect();
    let [first, second, urgent, start, masked, rest] =
        [0, 0, 2, 1, 1, 0].map(|depth| block_with_call(random, depth.max(callees.min(1)), callees));
    let nmi = if random.u32(..4) == 0 { "urgent" } else { "0" };
    format!(
        "{PRELUDE}{functions}static void first(void) {{\n{first}}}\nstatic void second(void) {{\n{second}}}\n\
         static void urgent(void) {{\n{urgent}}}\n\
         int main(void) {{\nunsigned local = 2;\n{start}if (DATA & 1) pointer = &local;\nENABLE(0);\n\
         for (int round = 0; round < 40 + (DATA & 1); round++) {{\nMASK;\n{masked}UNMASK;\n{rest}}}\nMASK;\nfor (;;) __builtin_abort();\n}}\n\
         __attribute__((section(\".isr_vector\"), used)) static void *vectors[] = {{(void *)4, 0, {nmi}, [16] = first, second}};\n"
    )
}
