// A handler that start-up code enables does not wait for the variables. The others do.
// build: $BOARD/link $CASE
#include "start.h"

unsigned for_early = 8, for_late = 8;

static void early(void) { PORT = 200 / for_early; } // bug: uninitialized
static void late(void) { PORT = 200 / for_late; }

int main(void) {
  REGISTER(0xe000e100u) = 2;
  for (;;) {}
}

void Reset_Handler(void) {
  REGISTER(0xe000e100u) = 1;
  set_variables_up();
  main();
}

VECTORS([16] = early, late);
