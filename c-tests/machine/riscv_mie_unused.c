// A program that only ever clears `mie` has an interrupt controller that ignores it.
// clang: --target=riscv32-unknown-elf -march=rv32imac -ffreestanding
// laf-llvm: --mmio 0x10000000-0x100000ff
#include "riscv.h"

static volatile unsigned divisor = 1;

HANDLER static void trap(void) { PORT = 200 / divisor; } // bug: division-by-zero

int main(void) {
  CSR(csrw, mie, 0);
  CSR(csrw, mtvec, trap);
  CSR(csrs, mstatus, 8);
  divisor = 0;
  for (;;) {}
}
