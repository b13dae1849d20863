// A return from a handler does not restore PRIMASK.
// clang: --target=thumbv7m-none-eabi -ffreestanding
#include "cortex_m.h"

static void line(void) { MASK(); }

int main(void) {
  ENABLE(0);
  if (DATA) DATA = 200 / (1 - GET(primask)); // bug: division-by-zero
  MASK();
  DATA = 200 / GET(primask);
}

VECTORS([16] = line);
