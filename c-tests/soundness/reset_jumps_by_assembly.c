// The reset handler sets the stack pointer and jumps to C code. Nothing is called main.
// clang: --target=thumbv7m-none-eabi -ffreestanding
static char line[8];

static void application(void) {
  for (unsigned i = 0;; i++) line[i] = 1; // bug: out-of-bounds
}

void Reset_Handler(void) { __asm__ volatile("mov sp, %0\n bx %1" : : "r"(0x20001000), "r"(application)); }

__attribute__((used, section(".vectors"))) void (*const vectors[])(void) = {(void (*)(void))0x20001000, Reset_Handler};
