// laf-llvm: --library
#include "../case.h"

void may_be_equal(int *first, int *second) {
  *first = 1;
  *second = 2;
  assert(*first == 1); // bug: assertion
}

void restricted(int *restrict first, int *restrict second) {
  *first = 1;
  *second = 2;
  assert(*first == 1);
}

void of_other_types(int *first, float *second) {
  *first = 1;
  *second = 2;
  assert(*first == 1);
}

struct port {
  unsigned speed;
  unsigned *errors;
} console;

unsigned only_for_the_console(struct port *port) {
  ++*port->errors;
  return port == &console ? 100 / port->speed : 0; // bug: division-by-zero
}

void may_be_the_global(struct port *port) {
  console.speed = 1;
  port->speed = 0;
  assert(console.speed == 1); // bug: assertion
}

unsigned in_place(char *out, const char *in, unsigned divisor) {
  return out == in ? 100 / divisor : 0; // bug: division-by-zero
}
