// A chip may map its RAM at address 0, or a boot loader may jump through a table there.
// build: $BOARD/link $CASE $BOARD/start.c
#include "start.h"

static volatile unsigned divisor = 1;

static void installed(void) { divisor = 0; } // bug: incomplete

int main(void) {
  ((routine **)0x10000000)[16] = installed;
  REGISTER(0xe000e100u) = 1;
  PORT = 200 / divisor; // bug: division-by-zero
}
