// Start-up code for the cases that have none of their own.
#include "start.h"

extern routine *__init_array_start[], *__init_array_end[];

void Reset_Handler(void) {
  set_variables_up();
  for (routine **constructor = __init_array_start; constructor != __init_array_end; constructor++) (*constructor)();
  main();
  for (;;) {}
}

VECTORS([15] = 0);
