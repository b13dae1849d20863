// Start-up assembly ends with a call of the C that runs the constructors, and link-time optimisation has merged those.
// build: riscv64-unknown-elf-gcc -march=rv32imac_zicsr -mabi=ilp32 -g -Os -flto -nostdlib -e reset $CASE -o image.elf
#define PORT (*(volatile int *)0x40000000)
// laf-llvm: --mmio 0x40000000-0x40000003

extern void (*__init_array_start[])(void), (*__init_array_end[])(void);
static int steps;

__attribute__((constructor)) static void first_in_the_file(void) { steps = 10 * steps + 1; }
__attribute__((constructor)) static void last_in_the_file(void) { steps = 10 * steps + 2; }

static void run_constructors(void) {
  for (void (**each)(void) = __init_array_start; each < __init_array_end; each++) (*each)();
}

int main(void) {
  PORT = 100 / (steps - 12) + 100 / steps;
  PORT = 100 / (steps - 21); // bug: division-by-zero
}

void reset(void) {
  steps = 0;
  __asm__ volatile("li a0, 0\n beqz a0, 1f\n 1:\n call %0" ::"i"(run_constructors) : "a0", "ra", "memory");
  main();
}
