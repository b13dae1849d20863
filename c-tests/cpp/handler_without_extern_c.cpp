// Without `extern "C"` a function has another symbol, so the vector table does not lead to it.
// build: arm-none-eabi-g++ -mcpu=cortex-m4 -g -fno-exceptions -c $CASE -o case.o && $BOARD/link case.o
static volatile int by_tick = 1, by_call = 1;

void SysTick_Handler() { by_tick = 0; }
extern "C" void PendSV_Handler() { by_call = 0; }

__asm__(".section .isr_vector, \"a\"\n"
        ".word _estack, Reset_Handler, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, PendSV_Handler, SysTick_Handler\n"
        ".text\n .weak SysTick_Handler\n .thumb_func\n SysTick_Handler: b .\n");

extern "C" void Reset_Handler() {
  by_tick = 1, by_call = 1;
  *reinterpret_cast<volatile unsigned *>(0xe000e010) = 7;
  *reinterpret_cast<volatile unsigned *>(0xe000ed04) = 1 << 28;
  volatile int result = 100 / by_tick;
  result = 100 / by_call; // bug: division-by-zero
  for (;;) {}
}
