// VTOR gets a RAM table, masked as CMSIS and vendors' code do.
// clang: --target=thumbv7m-none-eabi -mcpu=cortex-m3 -ffreestanding
#include <stdint.h>
#define REG(a) (*(volatile uint32_t *)(a))
static void (*ram_table[48])(void) __attribute__((aligned(256)));
static volatile unsigned divisor = 1;
static void installed(void) { divisor = 0; }
int main(void) {
  ram_table[14] = installed;
  REG(0xe000ed08) = (uint32_t)ram_table & 0x3fffff80u;
  REG(0xe000ed04) = 1u << 28;
  __asm volatile("dsb; isb" ::: "memory");
  return 100 / divisor; // bug: division-by-zero
}
void Reset_Handler(void) { main(); for (;;) {} }
__attribute__((section(".isr_vector"), used))
void (*const vectors[48])(void) = {(void (*)(void))0x20008000, Reset_Handler, };
