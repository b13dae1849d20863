// The reset handler leaves the rest to the C library, which enables no interrupt, and may jump to a boot loader first.
// clang: --target=thumbv7m-none-eabi -ffreestanding
#include <stdint.h>

#define DATA (*(volatile uint32_t *)0x40004404)
#define ENABLE(line) (*(volatile uint32_t *)0xe000e100 = 1u << (line))

void _start(void);
static unsigned slot, *early, *late;

static void ok_handler(void) { *early = 1; }
static void bad_handler(void) { *late = 1; } // bug: null-dereference

int main(void) {
  early = &slot;
  ENABLE(0);
  ENABLE(1);
  late = &slot;
  for (;;) {}
}

static void reset(void) {
  if (DATA) {
    ((void (*)(void))DATA)(); // bug: invalid-call
    for (;;) {}
  }
  _start();
}

__attribute__((section(".isr_vector"), used)) static void (*const vectors[])(void) = {
    (void (*)(void))0x20008000u, reset, [16] = ok_handler, bad_handler};
