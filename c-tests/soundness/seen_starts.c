// Assembly and tables that start nothing unseen.
// clang: --target=thumbv7em-none-eabi -ffreestanding
#include "../firmware/board.h"

static volatile unsigned divisor = 1, depth;
static char table[2];
__attribute__((naked)) static void spin(void) { __asm__("1: wfi\n b 1b"); }
__attribute__((naked)) static void mask(void) { __asm__("cpsid i\n bx lr"); }
__attribute__((weak)) void absent(void);
static void tick(void) { divisor = 0; }
static void called(void) {}
static void serve(void) { table[depth++] = 1, depth = 0; }
VECTORS([3] = spin, [4] = absent, [14] = tick, [16] = serve);

int main(void) {
  REGISTER(0xe000ed08) = (uint32_t)vectors;
  REGISTER(0xe000ed08) = (uint32_t)vectors & 0x3fffff80;
  REGISTER(0xe000e400 + (DATA & 0xfc)) = 0;
  static uint32_t as_number;
  as_number = (uint32_t)called;
  ((void (*)(void))(as_number | 1))();
  DATA = 8 / divisor; // bug: division-by-zero
  mask();
  divisor = 1;
  DATA = 8 / divisor;
  REGISTER(0xe000ed08) = (uint32_t)vectors + 0x4000; // bug: incomplete
}
