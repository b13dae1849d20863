// What goes back and forth between the main program and handlers: arrays, pointers, blocks and wide values.
// clang: --target=thumbv7em-none-eabi -ffreestanding
#include "board.h"

#include <stddef.h>
void *memset(void *, int, size_t);
void refill(unsigned *);

static uint8_t table[8];
static struct job { uint8_t by_main, by_handler; uint16_t risky; } jobs[100];
static struct pair { unsigned small, large; } copied, cleared = {1, 1};
static unsigned first_step, second_step, third_step, refilled, ping, pong;
static uint64_t wide = 1;
static uint8_t *target, *borrowed, *chosen;
static void (*callback)(void);

static void ok_callback(void) { table[7] = 1; }
static void bad_callback(void) { table[DATA & 8] = 1; } // bug: out-of-bounds

static void uart(void) {
  struct job *job = &jobs[DATA % 100];
  job->by_handler = DATA & 7;
  job->risky = DATA & 8;
  table[job->by_main] = 1;
  copied = (struct pair){DATA & 7, 8};
  memset(&cleared.large, 0, sizeof cleared.large);
  second_step = first_step;
  pong = ping + 1;
  wide = 1ull << 32;
  refill(&refilled);
  if (target) *target = 8;
  if (DATA) chosen = &table[1];
  if (callback) callback();
}

static void timer(void) {
  third_step = second_step;
  if (borrowed) DATA = *borrowed; // bug: dangling-pointer
}

static void lend(void) {
  uint8_t byte = 1;
  borrowed = &byte;
}

int main(void) {
  uint8_t reached = 0, private = 0;
  target = &reached;
  chosen = &table[0];
  for (;;) switch (DATA & 15) {
    case 0: jobs[DATA % 100].by_main = DATA & 7; break;
    case 1: table[jobs[DATA % 100].by_handler] = 1; break;
    case 2: table[jobs[DATA % 100].risky] = 1; break; // bug: out-of-bounds
    case 3: table[copied.small] = 8 / cleared.small; break;
    case 4: table[copied.large] = 1; break; // bug: out-of-bounds
    case 5: DATA = 8 / cleared.large; break; // bug: division-by-zero
    case 6: first_step = 8; break;
    case 7: table[third_step] = 1; break; // bug: out-of-bounds
    case 8: ping = pong; break;
    case 9: table[ping] = 1; break; // bug: out-of-bounds
    case 10: DATA = 8 / wide; break; // bug: division-by-zero
    case 11: table[refilled] = 1; break; // bug: out-of-bounds
    case 12: table[reached] = 1; break; // bug: out-of-bounds
    case 13: table[private] = *chosen; break; // alarm: data-race
    case 14: callback = DATA ? ok_callback : bad_callback; break;
    case 15: lend(); break;
    }
}

VECTORS([16] = uart, timer);
