// A naked function that branches to another, which enables interrupts.
// clang: --target=thumbv7em-none-eabi -ffreestanding
#include "../firmware/board.h"

static volatile int divisor = 1;
static void tick(void) { divisor = 0; }
__attribute__((naked, used)) static void enable(void) { __asm__("cpsie i\n bx lr"); }
__attribute__((naked)) static void leave(void) { __asm__("b enable"); }

int main(void) {
  MASK();
  divisor = 1;
  DATA = 8 / divisor;
  leave();
  return 8 / divisor; // bug: division-by-zero
}

VECTORS([14] = tick);
