// A naked reset handler sets the stack and jumps to the rest.
// build: $BOARD/link $CASE
#include "start.h"

unsigned set = 1, cleared;

void rest(void) {
  set_variables_up();
  PORT = 200 / set;
  PORT = 200 / cleared; // bug: division-by-zero
}

__attribute__((naked)) void Reset_Handler(void) { __asm__("ldr r0, =_estack\n mov sp, r0\n bl rest\n b ."); }

VECTORS();
