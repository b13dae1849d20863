// A boot loader may have enabled a handler, unless the user says that it never runs.
// toml: [[handler]]
// toml: name = "absent"
// toml: never = true
// clang: --target=thumbv7m-none-eabi -ffreestanding
#include "cortex_m.h"

static uint8_t table[4];
static volatile unsigned by_absent = 1, by_left_over = 1;

static void used(void) {}
static void absent(void) { table[DATA] = 1, by_absent = 0; }

static void left_over(void) {
  by_left_over = 0;
  if (DATA) table[DATA] = 1; // bug: out-of-bounds
}

int main(void) {
  ENABLE(0);
  DATA = 200 / by_absent;
  DATA = 200 / by_left_over; // bug: division-by-zero
}

VECTORS([16] = used, absent, left_over);
