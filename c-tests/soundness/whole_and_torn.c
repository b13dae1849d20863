// A core with unaligned access moves a packed word whole. A copy of bytes moves no word whole.
// clang: --target=thumbv7em-none-eabi -ffreestanding -munaligned-access
#include "../firmware/board.h"

static volatile struct __attribute__((packed)) { uint8_t tag; uint32_t period; } config = {0, 0xff};
static uint32_t copied = 0xff;

static void tick(void) {
  DATA = 1000 / config.period;
  DATA = 1000 / copied; // bug: division-by-zero
}

int main(void) {
  static const uint8_t bytes[4] = {0, 1, 0, 0};
  config.period = 0x100;
  __builtin_memcpy(&copied, bytes, 4);
}

VECTORS([14] = tick);
