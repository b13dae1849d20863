// A pool of bytes is rounded to an alignment that it need not have. A fault at any one of its addresses is reported.
// laf-llvm: --solver off
// targets: thumbv7m-none-eabi
// clang: -ffreestanding
#include <stdint.h>

int input(void);

struct chunk { struct chunk *link; uint32_t room; };
static uint8_t arena[96], spare[40];

static struct chunk *rounded_up(uint8_t *bytes) { return (struct chunk *)(((uintptr_t)bytes + 7) & ~(uintptr_t)7); }

static uint32_t ok_masks(void) {
  struct chunk *low = rounded_up(arena), *high = (struct chunk *)((uintptr_t)(arena + 88) & ~(uintptr_t)7);
  low->link = high;
  high->link = low;
  high->room = 4;
  low->room = 8;
  return 64 / low->link->link->link->room;
}

static uint32_t ok_remainder(void) {
  struct chunk *chunk = (struct chunk *)(spare + (4 - (uintptr_t)spare % 4) % 4);
  chunk[0].link = &chunk[1];
  chunk[1].room = 2;
  return 64 / chunk[0].link->room;
}

static void bad_unless_aligned(void) {
  rounded_up(arena)[11].room = 0; // bug: out-of-bounds
}

static uint32_t bad_at_one_address(void) {
  uint32_t low = (uintptr_t)arena & 7;
  if (input()) return 64 / low; // bug: division-by-zero
  if (input()) return 64 / (low - 3); // bug: division-by-zero
  return 64 / (low - 7); // bug: division-by-zero
}

static uint32_t bad_at_two_addresses(void) {
  return 64 / (((uintptr_t)arena & 7) + 8 * ((uintptr_t)spare & 3) - 21); // bug: division-by-zero
}

static void bad_rounded_too_little(void) {
  *(uint32_t *)(((uintptr_t)arena + 1) & ~(uintptr_t)1) = 0; // bug: misaligned-access
}

int main(void) {
  switch (input()) {
  case 0: ok_masks(); break;
  case 1: ok_remainder(); break;
  case 2: bad_unless_aligned(); break;
  case 3: bad_at_one_address(); break;
  case 4: bad_at_two_addresses(); break;
  case 5: bad_rounded_too_little(); break;
  }
  return 0;
}
