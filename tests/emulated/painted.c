// Paints the main stack of an LM3S6965, runs its deepest chain with a handler on top, and prints the bytes that were used.
#include <stdint.h>

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define PAINT 0xa5a5a5a5u
#define FILL(bytes)                                                                                                    \
  volatile uint8_t buffer[bytes];                                                                                      \
  for (unsigned i = 0; i < bytes; i++) buffer[i] = 0

static volatile uint32_t stack[512] __attribute__((aligned(8)));

static void on_interrupt(void) { FILL(200); }
static void shallow(void) { FILL(16); }

static void deep(void) {
  FILL(700);
  REGISTER(0xe000e200) = 1;
  __asm__ volatile("dsb\n isb" ::: "memory");
}

static void (*const commands[])(void) = {deep, shallow};

__attribute__((noinline)) static void dispatch(void) {
  FILL(100);
  commands[REGISTER(0xe000e200) & 1]();
  buffer[0] = 1;
}

int main(void) {
  for (unsigned i = 0; i < 480; i++) stack[i] = PAINT;
  REGISTER(0xe000e100) = 1;
  dispatch();
  unsigned untouched = 0;
  while (untouched < 480 && stack[untouched] == PAINT) untouched++;
  REGISTER(0x4000c000) = '=';
  for (unsigned unit = 1000; unit; unit /= 10) REGISTER(0x4000c000) = '0' + 4 * (512 - untouched) / unit % 10;
  for (;;) REGISTER(0xe000ed0c) = 0x05fa0004;
}

void reset(void) { main(); }

__attribute__((used, section(".vectors"))) void (*const vectors[])(void) = {(void (*)(void))(stack + 512), reset, [16] = on_interrupt};
