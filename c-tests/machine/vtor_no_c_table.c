// The boot table is in assembly, and main moves it to RAM.
// clang: --target=thumbv7m-none-eabi -mcpu=cortex-m3 -ffreestanding
#include <stdint.h>
#define REG(a) (*(volatile uint32_t *)(a))
static void (*ram_table[48])(void) __attribute__((aligned(256)));
static unsigned divisor = 1;
static void installed(void) { divisor = 0; }
void SysTick_Handler(void) {}
int main(void) {
  ram_table[14] = installed;
  REG(0xe000ed08) = (uint32_t)ram_table;
  REG(0xe000ed04) = 1u << 28;
  __asm volatile("dsb; isb" ::: "memory");
  return 100 / divisor; // bug: division-by-zero
}
