//! Random drivers: a cursor with a count and a state, which a main loop and two handlers start, step and stop, mostly as
//! they should. Beside it are loops whose variables move together, and a pool on a list.

use fastrand::Rng;

const PRELUDE: &str = r#"#define DATA (*(volatile unsigned *)0x40004404)
#define MASK __asm__ volatile("cpsid i" ::: "memory")
#define UNMASK __asm__ volatile("cpsie i" ::: "memory")
typedef unsigned char u8;
static struct job { u8 state, own[5]; u8 *next; $count left; } job, idle;
static u8 plain[9], wide[40], *kept[70];
static struct node { struct node *next; u8 bytes[4]; unsigned tag; } head, nodes[70];
"#;

/// With their sizes.
const BUFFERS: [(&str, u32); 4] = [("job.own", 5), ("plain", 9), ("plain + 2", 7), ("wide", 40)];

const GUARDS: [&str; 6] =
    ["job.state", "job.state == 1", "job.left", "job.left >= 2", "job.state && job.left", "job.next"];

const STEPS: [&str; 6] = [
    "DATA = *job.next++; if (--job.left == 0) job.state = 0;",
    "job.left--; *job.next = 7; job.next++; if (!job.left) job.state = 0;",
    "DATA = job.next[0]; job.next += 2; job.left -= 2; if (job.left < 2) job.state = 0, job.next = 0;",
    "{ unsigned n = job.left < 3 ? job.left : 3; job.next += n; job.left -= n; if (!job.left) job.state = 0; }",
    "{ u8 *p = job.next; for ($count n = job.left; n; n--) *p++ = 1; job.state = 2; }",
    "if (DATA & 1) job.next++; job.left--; if (job.left) DATA = *job.next; else job.state = 0;",
];

const OTHERS: [&str; 10] = [
    "job.state = 0;",
    "job = idle;",
    "idle = job;",
    "DATA = job.left; DATA = job.state; DATA = job.next - plain == 2;",
    "while (job.left && DATA % 3) {}",
    "{ u8 *p = wide; for (signed char i = 120 + DATA % 8; i != -120 && DATA % 16; i += 1) DATA = *p++; }",
    "for (int i = DATA % 20, j = 1; i >= 0; i--, j += 2) { DATA = wide[j]; if (DATA % 32 == 1) j--; }",
    "kept[DATA % 70] = $buffer + DATA % $size; { u8 *p = kept[DATA % 3]; if (p) DATA = *p; }",
    "{ struct node *n = &nodes[DATA % 70]; n->next = head.next; head.next = n; n->bytes[DATA % 4] = 3; }",
    "if (head.next) DATA = head.next->bytes[DATA % 4], DATA = head.next->tag, head.next = head.next->next;",
];

fn pick<'a>(random: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[random.usize(..choices.len())]
}

fn action(random: &mut Rng, kind: u32) -> String {
    let text = match kind {
        0 => {
            let mut stores =
                ["job.next = $buffer;", "job.left = $size;", pick(random, &["job.state = 1;", "job.state = 2;"])];
            if random.u32(..4) == 0 {
                random.shuffle(&mut stores);
            }
            format!("if ({}) {{ {} }}", pick(random, &["1", "!job.state", "!job.left"]), stores.join(" "))
        }
        1 => format!("if ({}) {{ {} }}", pick(random, &GUARDS), pick(random, &STEPS)),
        _ => pick(random, &OTHERS).to_owned(),
    };
    let (buffer, size) = BUFFERS[random.usize(..BUFFERS.len())];
    let size = size + u32::from(random.u32(..8) == 0);
    text.replace("$buffer", buffer).replace("$size", &size.to_string())
}

pub fn program(seed: u64) -> String {
    let random = &mut Rng::with_seed(seed);
    let has_handlers = !seed.is_multiple_of(3);
    let mut kinds = vec![0, 0, 2, 2, 1];
    kinds.truncate(if has_handlers && random.bool() { 4 } else { 5 });
    let case = |(index, kind)| {
        let (body, is_masked) = (action(random, kind), has_handlers && random.bool());
        format!("case {index}: {}; break;\n", if is_masked { format!("MASK; {body} UNMASK") } else { body })
    };
    let cases: String = kinds.into_iter().enumerate().map(case).collect();
    let second_kind = random.u32(..3);
    let [first, second] = [1, second_kind].map(|kind| action(random, kind));
    let handlers = format!(
        "static void first(void) {{\n{first}\n}}\nstatic void second(void) {{\n{second}\n}}\n\
         __attribute__((section(\".isr_vector\"), used)) static void *vectors[] = {{(void *)4, 0, [16] = first, second}};\n"
    );
    let text = format!(
        "{PRELUDE}{}int main(void) {{\n{}for (int round = 0; round < 60 + (DATA & 1); round++) switch (DATA % 5) {{\n{cases}}}\n\
         MASK;\nfor (;;) __builtin_abort();\n}}\n",
        if has_handlers { &handlers } else { "" },
        if has_handlers { "*(volatile unsigned *)0xe000e100 = 3;\n" } else { "" },
    );
    text.replace("$count", pick(random, &["u8", "unsigned short", "unsigned", "int"]))
}
