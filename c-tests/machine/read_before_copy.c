// A variable has its initial value only once it has been copied, and loses what was stored before.
// build: $BOARD/link $CASE
#include "start.h"

unsigned clock = 8, early;

int main(void) {
  PORT = 200 / clock;
  PORT = 200 / early; // bug: division-by-zero
}

void Reset_Handler(void) {
  if (PORT) PORT = 200 / clock; // bug: uninitialized
  early = 1;
  set_variables_up();
  main();
}

VECTORS();
