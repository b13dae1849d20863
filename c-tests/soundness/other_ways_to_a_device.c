// An address reaches a device through a block that the linker places, through assembly, or as another number.
// clang: --target=thumbv7em-none-eabi -ffreestanding
#include "../firmware/board.h"

extern volatile struct { uint32_t status, address; } dma;
uint32_t to_bus(void *);
static uint8_t table[8], placed[4], stored[4], converted[4], only_read[4];
static volatile uint32_t own;

int main(void) {
  dma.address = (uint32_t)placed;
  table[placed[0]] = 1; // bug: out-of-bounds
  __asm__ volatile("str %0, [%1]" ::"r"(stored), "r"(0x4002600c));
  table[stored[0]] = 1; // bug: out-of-bounds
  uint32_t address = to_bus(converted);
  converted[0] = 0;
  DMA_ADDRESS = address;
  table[converted[0]] = 1; // bug: out-of-bounds
  own = (uint32_t)only_read;
  __asm__ volatile("pld [%0]" ::"r"(only_read));
  table[only_read[0]] = 1;
  return 0;
}
