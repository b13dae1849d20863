// Only the bits above the grouping decide who interrupts whom, and AIRCR ignores a write without its key.
// clang: --target=thumbv7m-none-eabi -ffreestanding
#include "cortex_m.h"

static volatile unsigned by_same_group = 1, by_other_group = 1;

static void same_group(void) { by_same_group = DATA; }
static void other_group(void) { by_other_group = DATA; }

static void worker(void) {
  USE(by_same_group);
  USE(by_other_group); // bug: division-by-zero
}

int main(void) {
  GROUP(5);
  PRIORITY[0] = 0x40, PRIORITY[1] = 0x20, PRIORITY[2] = 0x60;
  AIRCR = 7 << 8;
  ENABLE(0), ENABLE(1), ENABLE(2);
  for (;;) {}
}

VECTORS([16] = same_group, other_group, worker);
