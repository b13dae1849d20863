// Bit 29 of a register is not the address of the variables, though RAM starts there. Other numbers in RAM are.
// build: $BOARD/link $CASE $BOARD/start.c
#include "start.h"

uint32_t first = 1, second = 2;

int main(void) {
  PORT = 1u << 29;
  PORT = 200 / first + 200 / second;
  PORT = 0x20000004;
  PORT = 200 / second; // bug: division-by-zero
}
