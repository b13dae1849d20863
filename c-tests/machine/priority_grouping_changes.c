// A finer grouping lets in what the coarser one kept out.
// clang: --target=thumbv7m-none-eabi -ffreestanding
#include "cortex_m.h"

static volatile unsigned shared = 1;

static void same_group(void) { shared = DATA; }
static void worker(void) { USE(shared); } // bug: division-by-zero

int main(void) {
  GROUP(5);
  PRIORITY[0] = 0x40, PRIORITY[1] = 0x60;
  ENABLE(0), ENABLE(1);
  GROUP(4);
  for (;;) {}
}

VECTORS([16] = same_group, worker);
