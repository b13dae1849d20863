// An alias reads as one bit, and a write to it changes only the variable that has the bit.
// build: $BOARD/link $CASE $BOARD/start.c
#include "start.h"

#define ALIAS(address, bit) REGISTER(0x22000000u + ((uint32_t)(address) - 0x20000000u) * 32 + (bit) * 4)
uint32_t first = 1;
static uint32_t flags, other;
static uint8_t pair[2];

int main(void) {
  pair[REGISTER(0x42000010u)] = 1;
  if (PORT) pair[REGISTER(0x42000010u) + 1] = 1; // bug: out-of-bounds
  flags = other = 1;
  ALIAS(0x20000000u, 0) = 0;
  PORT = 200 / other;
  if (PORT) PORT = 200 / first; // bug: division-by-zero
  ALIAS(&flags, 0) = 0;
  PORT = 200 / other;
  if (PORT) PORT = 200 / flags; // bug: division-by-zero
}
