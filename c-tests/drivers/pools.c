// Pools on lists, arrays in arrays of structs, and a pointer into one of two buffers. Each base keeps its own offsets.
// laf-llvm: --effort quick
// clang: --target=thumbv7m-none-eabi -ffreestanding
#include "../firmware/board.h"

struct link { struct link *next; };
struct block { struct link link; uint8_t bytes[12]; };
static struct { struct link free; uint32_t spare; struct block blocks[40]; } pool;

static struct endpoint { uint8_t bytes[6]; unsigned *count; } endpoints[30];
static unsigned counted;

static uint8_t small[4], large[200], *places[50], *far_places[50], tiny[4], huge[200];

static void push(struct link *link) { link->next = pool.free.next, pool.free.next = link; }

static void ok_rotate(void) {
  struct link *first = pool.free.next;
  if (first == &pool.free) return;
  pool.free.next = first->next;
  ((struct block *)first)->bytes[DATA % 12] = DATA;
  DATA = ((struct block *)first)->bytes[DATA % 12];
  push(first);
}

static void bad_past_a_block(void) {
  struct link *first = pool.free.next;
  if (first != &pool.free) ((struct block *)first)->bytes[DATA % 13] = 0; // bug: out-of-bounds
}

static void ok_endpoints(void) {
  endpoints[DATA % 30].bytes[DATA % 6] = DATA;
  DATA = endpoints[DATA % 30].bytes[DATA % 6];
  *endpoints[DATA % 30].count = 1;
}

int main(void) {
  pool.free.next = &pool.free;
  for (int i = 0; i < 40; i++) push(&pool.blocks[i].link);
  for (int i = 0; i < 30; i++) endpoints[i].count = &counted;
  for (int i = 0; i < 50; i++) places[i] = small, far_places[i] = tiny;
  for (;;) switch (DATA) {
    case 0: ok_rotate(); break;
    case 1: bad_past_a_block(); break;
    case 2: ok_endpoints(); break;
    case 3: places[DATA % 50] = small + DATA % 4; break;
    case 4: places[DATA % 50] = large + DATA % 200; break;
    case 5: *places[DATA % 50] = 1; break;
    case 6: *far_places[DATA % 50] = 1; break; // bug: out-of-bounds
    case 7: far_places[DATA % 50] = huge + DATA % 200; break;
    case 8: far_places[DATA % 50] = tiny + DATA % 5; break;
    }
}
