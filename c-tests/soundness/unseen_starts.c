// Functions that may start unseen are incomplete, and no volatile global is trusted beside them.
// clang: --target=thumbv7em-none-eabi -ffreestanding
#include "../firmware/board.h"

static volatile unsigned divisor = 1;
static char table[4];
static void in_register(void) { divisor = 0; } // bug: incomplete
static void in_assembly(void) {}               // bug: incomplete
__attribute__((used)) static void loaded(void) {} // bug: incomplete
__attribute__((used)) static void branched_to(void) { table[DATA & 7] = 1; } // bug: out-of-bounds

int main(void) {
  DATA = 8 / divisor; // bug: division-by-zero
  DMA_ADDRESS = (uint32_t)in_register & ~1u;
  __asm__ volatile("mov r4, %0" ::"r"(in_assembly) : "r4");
  __asm__ volatile("ldr r4, =loaded" ::: "r4");
  __asm__ volatile("bl branched_to" ::: "lr", "memory");
}

VECTORS();
