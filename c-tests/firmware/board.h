// A made-up Cortex-M4 for the programs in this folder.
#include <stdint.h>

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define DATA REGISTER(0x40004404u)
#define DMA_ADDRESS REGISTER(0x4002600cu)
#define ENABLE(line) (REGISTER(0xe000e100u) = 1u << (line))
#define DISABLE(line) (REGISTER(0xe000e180u) = 1u << (line))

#define MASK() __asm__ volatile("cpsid i" ::: "memory")
#define UNMASK() __asm__ volatile("cpsie i" ::: "memory")

int main(void);
static void reset(void) { main(); }

#define VECTORS(...) \
  __attribute__((section(".isr_vector"), used)) static void (*const vectors[])(void) = {(void (*)(void))0x20008000u, reset, __VA_ARGS__}
