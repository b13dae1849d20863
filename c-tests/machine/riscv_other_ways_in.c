// MIE does not keep out `ecall`, and has more names than one.
// clang: --target=riscv32-unknown-elf -march=rv32imac -ffreestanding
// laf-llvm: --mmio 0x10000000-0x100000ff
#include "riscv.h"

static volatile unsigned shared = 1;

HANDLER static void trap(void) { shared = PORT; }

#define AFTER(...) CSR(csrc, mstatus, 8); shared = 1; __asm__ volatile(__VA_ARGS__); if (PORT) PORT = 200 / shared

int main(void) {
  CSR(csrw, mtvec, trap);
  AFTER("csrw mscratch, %0" ::"r"(8));
  AFTER("csrw %0, %1" ::"i"(0x340), "r"(8));
  AFTER("ecall" ::: "memory"); // bug: division-by-zero
  AFTER("csrs %0, %1" ::"i"(0x300), "r"(8)); // bug: division-by-zero
  AFTER("csrs 768, %0" ::"r"(8)); // bug: division-by-zero
  AFTER("csrs 0x800, %0" ::"r"(0x88)); // bug: division-by-zero
  AFTER(".insn i 0x73, 6, x0, x8, 0x300"); // bug: division-by-zero
}
