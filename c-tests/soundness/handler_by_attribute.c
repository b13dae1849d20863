// No vector table is in sight, but the attribute says that hardware calls this function.
// clang: --target=riscv32-unknown-elf -march=rv32imac -ffreestanding
static char ring[4];
static unsigned head;

__attribute__((interrupt("machine"))) void trap(void) {
  ring[head++] = 1; // bug: out-of-bounds
}

int main(void) {
  __asm__ volatile("csrw mtvec, %0\n csrsi mstatus, 8" ::"r"(trap));
  for (;;) {}
}
