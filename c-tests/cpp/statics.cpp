// Static objects are made in order, once, and destroyed in the opposite order.
// clang: -std=c++17 -fno-exceptions
// targets: x86_64-linux-gnu thumbv7m-none-eabi riscv32-unknown-elf
#include "case.h"

static int made, divisor = 1;

struct Ordered {
  int number = ++made;
  ~Ordered() { assert(number == made--); }
};

struct Last {
  ~Last() { output(100 / divisor); } // bug: division-by-zero
};

static Last last;
static Ordered second;
static Ordered first __attribute__((init_priority(200)));

extern int later;
static int early = input() ? 1 : 100 / later; // bug: division-by-zero
int later = 1 + (input() & 3);

static int once() {
  static Ordered third;
  return third.number;
}

static int &slot() {
  static int index = input() & 7;
  return index;
}

int main() {
  assert(first.number == 1 && second.number == 2 && made == 2);
  assert(once() == 3 && once() == 3 && made == 3);
  int table[8] = {}, small[4] = {};
  output(table[slot()] + early);
  if (input()) output(small[slot()]); // bug: out-of-bounds
  divisor = input() & 1;
}
