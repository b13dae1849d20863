// FAULTMASK keeps out all but the NMI, and PRIMASK lets HardFault in too.
// clang: --target=thumbv7m-none-eabi -ffreestanding
#include "cortex_m.h"

static volatile unsigned by_nmi = 1, by_fault = 1, by_line = 1;

static void nmi(void) { by_nmi = DATA; }
static void fault(void) { by_fault = DATA; }
static void line(void) { by_line = DATA; }

int main(void) {
  ENABLE(0);
  __asm__ volatile("cpsid f" ::: "memory");
  USE(by_line);
  USE(by_fault);
  USE(by_nmi); // bug: division-by-zero
  SET(faultmask, 0);
  USE(by_line); // bug: division-by-zero
  MASK();
  USE(by_line);
  USE(by_fault); // bug: division-by-zero
}

VECTORS(nmi, fault, [16] = line);
