// BASEPRI_MAX only ever keeps more out. A core may lack the low five bits of a threshold.
// clang: --target=thumbv7m-none-eabi -ffreestanding
#include "cortex_m.h"

static volatile unsigned shared = 1;

static void line(void) { shared = DATA; }

static void restores(void) {
  uint32_t saved = GET(basepri);
  SET(basepri, 0x20);
  SET(basepri, saved);
}

int main(void) {
  PRIORITY[0] = 0x60;
  ENABLE(0), ENABLE(1);
  SET(basepri_max, 0x80);
  USE(shared); // bug: division-by-zero
  SET(basepri_max, 0x60);
  USE(shared);
  SET(basepri_max, 0x80);
  SET(basepri_max, 0);
  USE(shared);
  DATA = 200 / GET(basepri);
  SET(basepri, 0x80);
  USE(shared); // bug: division-by-zero
  SET(basepri, 5);
  USE(shared); // bug: division-by-zero
  DATA = 200 / GET(basepri); // bug: division-by-zero
}

VECTORS([16] = line, restores);
