// Variables in external RAM do not make a chip an XMEGA.
// build: avr-gcc -mmcu=atmega2560 -Wl,--section-start,.data=0x802200,--defsym=__stack=0x80ffff,--noinhibit-exec -Os -g $CASE -o image.elf
#include <avr/interrupt.h>
#include <avr/io.h>

#define USE(variable) do { if (variable) PORTB = 200 / variable; } while (0)
static volatile uint8_t shared = 1;

ISR(INT0_vect) { shared = PORTB; }

int main(void) {
  sei();
  uint8_t saved = SREG;
  cli();
  USE(shared);
  SREG = saved;
  USE(shared); // bug: division-by-zero
}
