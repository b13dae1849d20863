// A `try` of the main program does not catch what an interrupt handler throws.
// laf-llvm: --interrupt on_tick
// targets: thumbv7m-none-eabi
#include "case.h"

void on_tick() {
  if (input()) throw 1; // bug: assertion
}

int main() {
  for (;;) {
    try {
      if (input()) throw 2; // alarm: assertion
    } catch (int) {
    }
  }
}
