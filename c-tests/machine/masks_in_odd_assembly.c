// Assembly that changes a mask in a way that its words do not show, or changes what it has read.
// clang: --target=thumbv7m-none-eabi -ffreestanding
#include "cortex_m.h"

static volatile unsigned shared = 1;

static void line(void) { shared = DATA; }

int main(void) {
  uint32_t got;
  ENABLE(0);
  MASK();
  USE(shared);
  __asm__ volatile("mrs %0, primask" : "=r"(got));
  DATA = 200 / got;
  __asm__ volatile("mrs %0, primask\n mrs %0, ipsr" : "=r"(got));
  if (DATA) DATA = 200 / got; // bug: division-by-zero
  __asm__ volatile(".inst.n 0xb662");
  USE(shared); // bug: division-by-zero
}

VECTORS([16] = line);
