// An XMEGA has SREG at another address, and its first vector cannot be masked.
// build: avr-gcc -mmcu=atxmega128a1 -Os -g $CASE -o image.elf
#include <avr/interrupt.h>
#include <avr/io.h>

#define USE(variable) do { if (variable) GPIO0 = 200 / variable; } while (0)
static volatile uint8_t shared = 1, by_nmi = 1;

ISR(PORTC_INT0_vect) { shared = GPIO0; }
ISR(OSC_XOSCF_vect) { by_nmi = GPIO0; }

int main(void) {
  sei();
  uint8_t saved = SREG;
  cli();
  USE(shared);
  USE(by_nmi); // bug: division-by-zero
  SREG = saved;
  USE(shared); // bug: division-by-zero
}
