// An NMI handler that puts PRIMASK back leaves critical sections whole.
// clang: --target=thumbv7em-none-eabi -ffreestanding
#include "../firmware/board.h"

static volatile unsigned divisor = 1;
static void nmi(void) {
  uint32_t saved;
  __asm__ volatile("mrs %0, primask" : "=r"(saved));
  MASK();
  __asm__ volatile("msr primask, %0" ::"r"(saved) : "memory");
}
static void tick(void) { divisor = 0; }

int main(void) {
  MASK();
  divisor = 1;
  DATA = 8 / divisor;
}

VECTORS([2] = nmi, [14] = tick);
