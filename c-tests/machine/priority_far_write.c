// A write that may go to either of two distant registers may change a priority.
// clang: --target=thumbv7m-none-eabi -ffreestanding
#include "cortex_m.h"

static volatile unsigned shared = 1;

static void peer(void) { shared = DATA; }
static void worker(void) { USE(shared); } // bug: division-by-zero

int main(void) {
  PRIORITY[0] = PRIORITY[1] = 0x80;
  ENABLE(0), ENABLE(1);
  *(DATA ? PRIORITY : (volatile uint8_t *)0x40000000) = 0;
  for (;;) {}
}

VECTORS([16] = peer, worker);
