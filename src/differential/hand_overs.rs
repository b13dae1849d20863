//! Random programs that hand addresses to a DMA controller and to unknown code, which keeps state and calls back.
//!
//! The controller and the unknown functions are written in C, and are hidden from the analysis; see [`super::subject`].
//! They do only what the analysis assumes that such code may do.

use std::fmt::Write;

use fastrand::Rng;

const PRELUDE: &str = r#"typedef unsigned char u8;
typedef unsigned u32;
int input(void), _setjmp(void *) __attribute__((returns_twice));
void output(int), *calloc(u32, u32), longjmp(void *, int);
struct channel { u32 address, low, high, mode; };
struct port { u8 *buffer; void (*on_byte)(void); };
struct request { long long offset; u8 *data; u32 size; };
enum { START, END, HALVES, DESCRIPTOR };
volatile struct channel device;
static u8 first[4], second[4], third[4], table[8];
static struct { u32 before; u8 bytes[4]; u32 after[2]; } record;
static struct { u32 low : 12, high : 20; } fields;
static struct tagged { u32 tag, address; } one, other;
static volatile struct tagged mailbox;
static struct port port, copy;
static volatile u32 parked;
static u32 many[80], descriptor, events;
static long long recovery[64];
static void count_event(void) { events = 9; }
static u32 inverted(u32 value) { return ~value; }
static u32 passed_down(u32 value, int depth) { return depth > 0 ? passed_down(value ^ 1, depth - 1) ^ 1 : value; }

static void (*kept_callback)(void);
static void *kept_buffer;
void hidden_transfer(void) {
  u32 address = device.mode == HALVES ? device.low | device.high << 16 : device.address;
  if (device.mode == DESCRIPTOR) address = *(u32 *)address;
  ((u8 *)address)[device.mode == END ? -3 : 0] = input();
}
void hidden_bit_band(void) { events |= 8; }
void hidden_write(u32 address) { *(u8 *)address = input(); }
void hidden_request(struct request request) { *request.data = input(); }
void hidden_open(struct port *port) {}
void hidden_bind(struct port *port, u8 *buffer) { port->buffer = buffer; }
u8 *hidden_same(u8 *buffer) { return buffer; }
void hidden_receive(struct port *port) { *port->buffer = input(); if (port->on_byte) port->on_byte(); }
void hidden_subscribe(void (*callback)(void)) { kept_callback = callback; }
void hidden_on_error(void *buffer) { kept_buffer = buffer; }
void hidden_poll(void) { if (kept_callback) kept_callback(); }
void hidden_decode(void) { if (input() & 1) longjmp(kept_buffer, 1); }
"#;

const BUFFERS: [&str; 6] = ["first", "second", "third", "local", "record.bytes", "block"];

/// Each leaves `a` with the value that it had.
const ROUTES: [&str; 16] = [
    "a = (a & 0xffff) | (a >> 16 << 16);",
    "a = (a >> 2) * 4 + (a & 3);",
    "a = inverted(inverted(a));",
    "a = passed_down(a, input() & 3);",
    "fields.low = a; fields.high = a >> 12; a = fields.low | (u32)fields.high << 12;",
    "parked = a; a = parked;",
    "one.address = ~a; other = one; a = ~other.address;",
    "for (int i = 0; i < 80; i++) many[i] = ~a; a = ~many[(u32)input() % 80];",
    "{ u32 now = 0, before = 0; for (int i = 0; i < 2 || input() & 1; i++) before = now, now = ~a; a = ~before; }",
    "{ u8 bytes[4]; for (int i = 0; i < 4; i++) bytes[i] = a >> 8 * i; a = 0; for (int i = 4; i--;) a = a << 8 | bytes[i]; }",
    "{ unsigned long long wide = (unsigned long long)a << 20 | 5; a = wide >> 20; }",
    "{ u32 *cell = 0, *last = 0; while (!last || input() & 1) { last = cell; if (!(cell = calloc(1, 4))) return 0; \
     *cell = ~a; } a = ~*last; }",
    "a = (u32)hidden_same((u8 *)a);",
    "mailbox.address = a; other = mailbox; a = other.address;",
    // The factors cancel, but the analysis sees a write to anywhere, which also makes the buffer unknown.
    "one.address = ~a; *(u32 *)((u32)&one.tag * 3 * 0xaaaaaaab) = 0; a = ~one.address; $clear",
    r#"__asm__("" : "+r"(a));"#,
];

/// `$route` takes `a` through some routes, and `$buffer` stands for one buffer. The controller's `$mode` says
/// which `$edge` of the buffer it is given.
const HAND_OVERS: [&str; 15] = [
    "a = (u32)&$buffer[$edge]; $route device.mode = $mode; device.address = a; $clear hidden_transfer();",
    "a = (u32)$buffer; $route device.mode = HALVES; device.low = a & 0xffff; device.high = a >> 16; hidden_transfer();",
    "a = (u32)&$buffer[$edge]; $route device.mode = $mode; device.address = 0; device.address |= a; hidden_transfer();",
    "a = (u32)&$buffer[$edge]; $route { struct channel setup = {a, 0, 0, $mode}; device = setup; } hidden_transfer();",
    "device.mode = DESCRIPTOR; device.address = (u32)&descriptor; a = (u32)$buffer; $route descriptor = a; hidden_transfer();",
    "a = (u32)$buffer; $route hidden_write(a);",
    "a = (u32)&$buffer[$edge]; $route device.mode = $mode; \
     for (int i = 0; i < 4; i++) ((volatile u8 *)&device)[i] = a >> 8 * i; hidden_transfer();",
    "hidden_request((struct request){0, $buffer, 4});",
    "port = (struct port){$buffer}; hidden_open(&port); $clear hidden_receive(&port);",
    "port = (struct port){$buffer, count_event}; hidden_open(&port); events = 0; hidden_receive(&port);",
    "port.on_byte = 0; hidden_bind(&port, $buffer); copy = port; $clear hidden_receive(&copy);",
    "hidden_bind(&port, $buffer); device.mode = $mode; device.address = (u32)&port.buffer[$edge]; $clear \
     hidden_transfer();",
    // A run would hold the alias to the bounds of `events`, but it forgets where a float came from.
    "a = (u32)&events; $route events = 0; ((volatile u32 *)0x42000000)[((u32)(double)a & 0xfffff) * 8 + 3] = 1; \
     hidden_bit_band();",
    "hidden_subscribe(count_event); events = 0; hidden_poll();",
    "for (u8 *last = 0, *next; input() & 3; last = next) { if (!(next = calloc(4, 1))) return 0; device.mode = START; \
     device.address = (u32)next; hidden_transfer(); if (last) output(last[0]); }",
];

const JUMP: &str =
    "if (_setjmp(recovery)) return table[events]; hidden_on_error(recovery); events = 8; hidden_decode(); events = 0;";

pub fn program(seed: u64) -> String {
    let random = &mut Rng::with_seed(seed);
    let pick = |random: &mut Rng, choices: &[&'static str]| choices[random.usize(..choices.len())];
    let mut text = format!("{PRELUDE}\nint main(void) {{\n  u8 local[4] = {{0}}, *block = calloc(4, 1);\n  u32 a;\n");
    text += "  if (!block) return 0;\n";
    for _ in 0..random.u32(1..3) {
        let (buffer, routes) = (pick(random, &BUFFERS), random.u32(..3));
        let route: Vec<&str> = (0..routes).map(|_| pick(random, &ROUTES)).collect();
        let hand_over =
            pick(random, &HAND_OVERS).replace("$route", &route.join("\n    ")).replace("$clear", "$buffer[0] = 1;");
        let context = pick(random, &["", "", "if (input() & 1)", "while (input() & 1)"]);
        let (mode, edge) = if random.bool() { ("START", "0") } else { ("END", "3") };
        let hand_over = hand_over.replace("$mode", mode).replace("$edge", edge);
        writeln!(text, "  {context} {{\n    {}\n  }}", hand_over.replace("$buffer", buffer)).unwrap();
    }
    // Reading everything back shows what the analysis believes.
    let sum: Vec<String> = BUFFERS.iter().map(|buffer| format!("{buffer}[0]")).collect();
    writeln!(text, "  a = {} + record.before + events;", sum.join(" + ")).unwrap();
    writeln!(text, "  {}", if random.u32(..6) == 0 { JUMP } else { "" }).unwrap();
    text + &format!("  return table[{}[0] & 15];\n}}\n", pick(random, &BUFFERS))
}
