// No interrupt comes while `mie` is zero.
// clang: --target=riscv32-unknown-elf -march=rv32imac -ffreestanding
// laf-llvm: --mmio 0x10000000-0x100000ff
#include "riscv.h"

static volatile unsigned shared = 1;

HANDLER static void trap(void) { shared = PORT; }

int main(void) {
  CSR(csrw, mtvec, trap);
  CSR(csrw, mie, 0x880);
  CSR(csrs, mstatus, 8);
  CSR(csrc, mie, 0x80);
  USE(shared); // bug: division-by-zero
  CSR(csrc, mie, 0x800);
  USE(shared);
  CSR(csrs, mie, 0x80);
  PORT = 200 / READ(mie);
}
