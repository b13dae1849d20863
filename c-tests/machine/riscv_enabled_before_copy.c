// A handler does not wait for the variables once start-up code has set MIE.
// build: sed s/0x10000000/0x30000000/ $BOARD/board.ld > a.ld &&
// build: riscv64-unknown-elf-gcc -march=rv32imac_zicsr -mabi=ilp32 -msmall-data-limit=0 -g -nostdlib -T a.ld $CASE -o image.elf
// laf-llvm: --mmio 0x10000000-0x100000ff
#include "riscv.h"

extern unsigned _sidata[], _sdata[], _edata[];
unsigned divisor = 8;

HANDLER static void trap(void) { PORT = 200 / divisor; } // bug: uninitialized

void Reset_Handler(void) {
  CSR(csrw, mtvec, trap);
  CSR(csrs, mstatus, 8);
  for (unsigned *to = _sdata, *from = _sidata; to < _edata;) *to++ = *from++;
  for (;;) PORT = 200 / divisor;
}
