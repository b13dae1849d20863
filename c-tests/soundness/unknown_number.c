// A handler whose number is not known may be the NMI. One with a name of CMSIS's is not.
// clang: --target=thumbv7em-none-eabi -ffreestanding
// laf-llvm: --interrupt on_clock_loss --interrupt UART_IRQHandler
#include "../firmware/board.h"

static volatile unsigned clock = 1, baud = 1;
void on_clock_loss(void) { clock = 0; }
void UART_IRQHandler(void) { baud = 0; }

int main(void) {
  MASK();
  clock = baud = 1;
  DATA = 8 / baud;
  DATA = 8 / clock; // bug: division-by-zero
}
