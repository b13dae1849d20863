// In vectored mode `mtvec` gets a table of jumps. A handler keeps the others out until it sets MIE.
// clang: --target=riscv32-unknown-elf -march=rv32imac -ffreestanding
// laf-llvm: --mmio 0x10000000-0x100000ff
#include "riscv.h"

static volatile unsigned shared = 1;

HANDLER void timer(void) { shared = PORT; }

HANDLER void external(void) {
  USE(shared);
  CSR(csrs, mstatus, 8);
  USE(shared); // bug: division-by-zero
}

__attribute__((naked, aligned(64))) void table(void) { __asm__(".option norvc\n j timer\n j timer\n j external"); }

int main(void) {
  CSR(csrw, mtvec, (unsigned)table | 1);
  CSR(csrc, mstatus, 8);
  USE(shared);
  CSR(csrs, mstatus, 8);
  USE(shared); // bug: division-by-zero
}
