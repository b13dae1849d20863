// A return from the NMI does not restore FAULTMASK.
// clang: --target=thumbv7m-none-eabi -ffreestanding
#include "cortex_m.h"

static volatile unsigned by_line = 1;

static void nmi(void) { __asm__ volatile("cpsie f" ::: "memory"); }
static void line(void) { by_line = DATA; }

int main(void) {
  ENABLE(0);
  __asm__ volatile("cpsid f" ::: "memory");
  USE(by_line); // bug: division-by-zero
  MASK();
  USE(by_line);
}

VECTORS(nmi, [16] = line);
