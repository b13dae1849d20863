// Where a vendor's register may let handlers nest, one with two vectors can interrupt itself.
// clang: --target=riscv32-unknown-elf -march=rv32imac -ffreestanding
// laf-llvm: --mmio 0x10000000-0x100000ff
#include "riscv.h"

static volatile unsigned of_single, of_double;

HANDLER void single(void) { of_single = PORT; USE(of_single); }
HANDLER void twice(void) { of_double = PORT; USE(of_double); } // bug: division-by-zero

__attribute__((naked, aligned(64))) void table(void) { __asm__(".word single\n .word twice\n .word twice"); }

int main(void) {
  CSR(csrw, 0x804, 3);
  CSR(csrw, mtvec, (unsigned)table | 3);
  CSR(csrs, mstatus, 8);
  for (;;) {}
}
