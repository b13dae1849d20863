// The analysis goes on behind a certain fault, which costs the executions that do not have it no precision.
// What lies behind one is marked as an alarm here, since it must be a warning and no error.
#include "../case.h"

static int table[4], *unset;
static struct { int items[2], index; } record;

static void elsewhere(void) {
  int index = 1;
  if (input()) index = *unset; // error: null-dereference
  table[index] = 1;
}

static void writes_nothing(int index) {
  record.items[index] = 9; // error: out-of-bounds
  table[record.index] = 1;
  table[input() & 7] = 1; // alarm: out-of-bounds
}

static void in_a_long_loop(void) {
  for (int i = 0; i < 1000000; i++) unset[i] = 0; // error: null-dereference
  table[input() & 7] = 1; // alarm: out-of-bounds
}

static void gives_any_value(void) {
  int index;
  if (index < 4) // error: uninitialized
    table[input() & 7] = 1; // alarm: out-of-bounds
}

static void after_an_assertion(void) {
  assert(unset); // error: assertion
  table[input() & 7] = 1;
}

int main(void) {
  switch (input()) {
  case 0: elsewhere(); break;
  case 1: writes_nothing(2); break;
  case 2: in_a_long_loop(); break;
  case 3: gives_any_value(); break;
  case 4: after_an_assertion(); break;
  }
}
