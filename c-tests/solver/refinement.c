// The offset is 0, which only the solver sees. The table is too large for a case for each element, so memory is exact
// only if it learns of that offset during the analysis.
#include "../case.h"

static int table[256];

static unsigned carry_free(unsigned a, unsigned b) { return (a & b) + (a | b) - a - b; }

static void ok_solver_narrows_an_address(void) {
  table[carry_free((uint8_t)input(), (uint8_t)input()) & 255] = 7;
  assert(table[0] == 7 && table[1] == 0);
}

static void bad_address(void) {
  table[carry_free((uint8_t)input(), (uint8_t)input()) & 255] = 7;
  table[(input() & 1) << 7] = 8;
  assert(table[0] == 7); // bug: assertion
}

int main(void) {
  if (input()) ok_solver_narrows_an_address();
  else bad_address();
}
