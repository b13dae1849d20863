// A return from a handler does not restore `mie`.
// clang: --target=riscv32-unknown-elf -march=rv32imac -ffreestanding
// laf-llvm: --mmio 0x10000000-0x100000ff
#include "riscv.h"

static volatile unsigned shared = 1;

HANDLER static void trap(void) {
  shared = PORT;
  CSR(csrw, mie, 0x800);
}

int main(void) {
  CSR(csrw, mtvec, trap);
  CSR(csrw, mie, 0x80);
  CSR(csrs, mstatus, 8);
  if (PORT) PORT = 200 / (READ(mie) & 0x80); // bug: division-by-zero
  CSR(csrc, mie, 0x80);
  USE(shared); // bug: division-by-zero
  CSR(csrc, mstatus, 8);
  USE(shared);
}
