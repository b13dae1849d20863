// A naked reset handler that calls a function again and again is more than one call of it.
// build: $BOARD/link $CASE
#include "start.h"

static unsigned left = 2;

void step(void) { PORT = 200 / --left; } // bug: incomplete

__attribute__((naked)) void Reset_Handler(void) { __asm__("1: bl step\n b 1b"); }

int main(void) { return 0; }

VECTORS();
