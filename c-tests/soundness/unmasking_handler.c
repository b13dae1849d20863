// An NMI handler that enables interrupts may do so in any critical section.
// clang: --target=thumbv7em-none-eabi -ffreestanding
#include "../firmware/board.h"

static volatile unsigned divisor = 1;
static void nmi(void) { MASK(); DATA = 1; UNMASK(); }
static void tick(void) { divisor = 0; }

int main(void) {
  MASK();
  divisor = 1;
  DATA = 8 / divisor; // bug: division-by-zero
}

VECTORS([2] = nmi, [14] = tick);
