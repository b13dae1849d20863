// In a program with no handler, every `throw` that is reached is a finding.
// targets: x86_64-linux-gnu thumbv7m-none-eabi
#include "case.h"

struct Guard {
  ~Guard() { output(0); }
};

static int checked(int value) {
  Guard guard;
  if (value < 0) throw "negative";
  if (value > 9) throw value; // error: assertion
  return value;
}

int main() { assert(checked(input() & 15) <= 9); }
