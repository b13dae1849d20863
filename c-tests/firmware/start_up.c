// Start-up code in C, with the symbols of a linker script.
// laf-llvm: --linker-script c-tests/firmware/board.ld
// clang: --target=thumbv7em-none-eabi -ffreestanding
#include <stddef.h>
#include <stdint.h>

#define DATA (*(volatile uint32_t *)0x40004404u)
void *memset(void *, int, size_t);
extern uint32_t data_start[], data_end[], data_image[], bss_start, bss_end, heap_start, stack_size, stack_top;

static uint8_t table[8];
static unsigned initial = 7, zero, set_too_early = 8, wiped = 1;

int main(void) {
  table[initial] = table[zero];
  table[(uintptr_t)&stack_size - 1017] = 1;
  for (uint32_t *word = &heap_start; word < &stack_top - 256; word++) *word = 0;
  switch (DATA) {
  case 0: table[set_too_early] = 1; break; // bug: out-of-bounds
  case 1: table[(uintptr_t)&stack_size - 1016] = 1; break; // error: out-of-bounds
  case 2: for (uint32_t *word = &bss_start; word <= &bss_end; word++) *word = 0; break; // bug: out-of-bounds
  case 3: stack_top = 0; break; // error: out-of-bounds
  case 4: data_image[0] = 0; break; // error: read-only-write
  case 5: data_start[DATA & 3] = 0; DATA = 8 / wiped; break; // bug: division-by-zero
  case 6: table[data_start[0]] = 1; break; // bug: out-of-bounds
  }
  return 0;
}

static void reset(void) {
  set_too_early = 0;
  for (uint32_t *to = data_start, *from = data_image; to < data_end;) *to++ = *from++;
  memset(&bss_start, 0, (size_t)((char *)&bss_end - (char *)&bss_start));
  main();
}

__attribute__((section(".vectors"), used)) static void *const vectors[] = {&stack_top, reset};
