// Other chips lack the RP2040's ranges. A null pointer does not reach the ROM, however far it is moved.
// build: $BOARD/link $CASE $BOARD/start.c
#include "start.h"

const uint8_t *unset;

int main(void) {
  if (PORT) REGISTER(0xd0000014u) = 1; // bug: invalid-pointer
  if (PORT) PORT = *(const uint16_t *)0x14; // bug: null-dereference
  if (PORT) PORT = unset[0x2000]; // bug: invalid-pointer
}
