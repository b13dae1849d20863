// A reset handler sets the stack and jumps to the rest.
// build: $BOARD/link $CASE
#include "start.h"

unsigned set = 1, cleared;

static void rest(void) {
  set_variables_up();
  PORT = 200 / set;
  PORT = 200 / cleared; // bug: division-by-zero
}

void Reset_Handler(void) { __asm__ volatile("mov sp, %0\n bx %1" ::"r"(_estack), "r"(rest)); }

VECTORS();
