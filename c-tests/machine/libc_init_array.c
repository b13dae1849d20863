// The C library runs the constructors where the start-up code calls it.
// build: $BOARD/link $CASE
#include "start.h"

void __libc_init_array(void);
void _init(void) {}
static unsigned gain, runs;

__attribute__((constructor)) static void prepare(void) { gain = 4, runs++; }

int main(void) {
  PORT = 200 / gain + 200 / (runs - 2);
  PORT = 200 / (runs - 1); // bug: division-by-zero
}

void Reset_Handler(void) {
  set_variables_up();
  if (PORT) PORT = 200 / gain; // bug: division-by-zero
  __libc_init_array();
  main();
}

VECTORS();
