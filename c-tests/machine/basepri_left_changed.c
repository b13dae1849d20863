// A handler that returns with another BASEPRI ends each section in which it can run.
// clang: --target=thumbv7m-none-eabi -ffreestanding
#include "cortex_m.h"

static volatile unsigned shared = 1;

static void line(void) { shared = DATA; }
static void careless(void) { SET(basepri, 0); }

int main(void) {
  PRIORITY[0] = 0x80, PRIORITY[1] = 0x40;
  ENABLE(0), ENABLE(1);
  SET(basepri, 0x40);
  USE(shared);
  DATA = 200 / GET(basepri);
  SET(basepri, 0x80);
  USE(shared); // bug: division-by-zero
  DATA = 200 / GET(basepri); // bug: division-by-zero
  DISABLE(1);
  USE(shared); // bug: division-by-zero
}

VECTORS([16] = line, careless);
