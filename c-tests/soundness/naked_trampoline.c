// The usual SVC or HardFault stub: naked assembly that branches to C.
// clang: --target=thumbv7m-none-eabi -mcpu=cortex-m3 -ffreestanding
#include <stdint.h>
#define REG(a) (*(volatile uint32_t *)(a))
static uint8_t log[4];
static volatile unsigned count;
__attribute__((used)) static void svc_in_c(void) { count = 9; } // bug: incomplete
__attribute__((naked)) static void svc(void) { __asm("mrs r0, msp\n b svc_in_c"); } // bug: incomplete
int main(void) {
  __asm volatile("svc 0" ::: "memory");
  return log[count]; // bug: out-of-bounds
}
void Reset_Handler(void) { main(); for (;;) {} }
__attribute__((section(".isr_vector"), used))
void (*const vectors[48])(void) = {(void (*)(void))0x20008000, Reset_Handler, [11] = svc};
