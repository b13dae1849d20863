#include "blink.h"
#include "board.h"
#include "uart.h"

extern uint32_t data_image[], data_start[], data_end[], bss_start[], bss_end[], stack_top[];
int main(void);

void reset_handler(void) {
  for (uint32_t *to = data_start, *from = data_image; to < data_end;) *to++ = *from++;
  for (uint32_t *to = bss_start; to < bss_end;) *to++ = 0;
  main();
}

__attribute__((section(".vectors"), used)) static const struct {
  uint32_t *stack;
  void (*exceptions[15])(void), (*interrupts[8])(void);
} vectors = {stack_top, {reset_handler, [14] = timer_handler}, {[UART_INTERRUPT] = uart_handler}};
