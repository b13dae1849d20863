// RAM at a fixed address keeps what is written, and may be a variable.
// build: $BOARD/link $CASE $BOARD/start.c
#include "start.h"

#define WORD(address) (*(uint32_t *)(address))
uint32_t first = 1;

int main(void) {
  if (PORT) PORT = 200 / WORD(0x10000010); // bug: division-by-zero
  WORD(0x10000010) = 5;
  PORT = 200 / WORD(0x10000010);
  PORT = 200 / WORD(0x20000000);
  ((uint32_t *)0x10000000)[PORT & 0xff] = 1;
  if (PORT) ((uint32_t *)0x10000000)[PORT & 0x1ff] = 1; // bug: out-of-bounds
  WORD(0x20000000) = 0;
  PORT = 200 / first; // bug: division-by-zero
}
