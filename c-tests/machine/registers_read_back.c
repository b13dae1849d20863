// The core's registers, and those that the user says so of, give what was written.
// toml: [[register]]
// toml: address = 0x40001000
// toml: keeps = true
// toml: reset = 3
// clang: --target=thumbv7m-none-eabi -ffreestanding
#include "cortex_m.h"

#define KEPT REGISTER(0x40001000u)
void configure(volatile uint32_t *);

int main(void) {
  static uint8_t table[8];
  table[KEPT] = 1;
  KEPT = 7;
  table[KEPT] = 1;
  if (DATA) table[KEPT + 1] = 1; // bug: out-of-bounds
  DATA = 7;
  if (DATA) table[DATA] = 1; // bug: out-of-bounds

  PRIORITY[3] = 0x50;
  DATA = 200 / PRIORITY[3];
  if (DATA) DATA = 200 / (PRIORITY[3] & 0x10); // bug: division-by-zero
  GROUP(3);
  table[2 * (AIRCR >> 8 & 7)] = 1;
  if (DATA) table[AIRCR >> 16] = 1; // bug: out-of-bounds

  *(DATA ? &KEPT : &REGISTER(0x50000000u)) = 8;
  if (DATA) table[KEPT] = 1; // bug: out-of-bounds
  KEPT = 7;
  REGISTER(0x42000000u + 0x1000 * 32 + 3 * 4) = 1;
  if (DATA) table[KEPT] = 1; // bug: out-of-bounds
  KEPT = 7;
  configure(&KEPT);
  if (DATA) table[KEPT] = 1; // bug: out-of-bounds
}

VECTORS();
