// The accesses to one unknown range share a finding, and the analysis goes on behind it.
// clang: --target=thumbv7m-none-eabi -ffreestanding
#include "cortex_m.h"

int main(void) {
  static uint8_t table[4];
  REGISTER(0x60000000u) = 1; // bug: invalid-pointer
  REGISTER(0x60000004u) = 2;
  table[REGISTER(0x60000008u) & 3] = 1;
  REGISTER(0x90000000u) = 1; // bug: invalid-pointer
  table[REGISTER(0x60000008u)] = 1; // bug: out-of-bounds
}

VECTORS();
