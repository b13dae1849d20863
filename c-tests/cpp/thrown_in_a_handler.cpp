// The main program and an interrupt handler each catch their own exceptions, and not the other's.
// laf-llvm: --interrupt on_tick
// targets: thumbv7m-none-eabi
#include "case.h"

static void fail(int code) {
  if (input()) throw code;
}

void on_tick() {
  try {
    fail(3);
  } catch (int code) {
    assert(code == 3);
  }
  if (input()) throw 1; // bug: assertion
}

int main() {
  for (;;) {
    try {
      fail(2);
    } catch (int code) {
      assert(code == 2);
    }
  }
}
