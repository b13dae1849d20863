// Painting the free RAM is no fault, but the stack then grows into it.
// build: $BOARD/link $CASE $BOARD/start.c
#include "start.h"

#define PAINT 0xa5a5a5a5u
static unsigned kept = 1;

int main(void) {
  uint32_t *top;
  __asm__ volatile("mov %0, sp" : "=r"(top));
  for (uint32_t *word = _ebss; word < top; word++) *word = PAINT;
  PORT = 200 / kept;
  if (PORT) for (uint32_t *word = _ebss; word <= _estack; word++) *word = PAINT; // bug: out-of-bounds
  PORT = 200 / *(volatile uint32_t *)(_estack - 32); // bug: division-by-zero
}
