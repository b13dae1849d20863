// A handler keeps the others out, and itself, unless it is `ISR_NOBLOCK` or runs `sei`.
// build: avr-gcc -mmcu=atmega328p -Os -g $CASE -o image.elf
#include <avr/interrupt.h>
#include <avr/io.h>

#define USE(variable) do { if (variable) PORTB = 200 / variable; } while (0)
static volatile uint8_t shared = 1, of_blocking, of_open, of_opening;

ISR(INT0_vect) { shared = PINB; }

ISR(INT1_vect) {
  USE(shared);
  of_blocking = PINB;
  USE(of_blocking);
}

ISR(TIMER0_OVF_vect, ISR_NOBLOCK) {
  USE(shared); // bug: division-by-zero
  of_open = PINB;
  USE(of_open); // bug: division-by-zero
  cli();
  USE(shared);
}

ISR(TIMER1_OVF_vect) {
  USE(shared);
  of_opening = PINB;
  USE(of_opening);
  sei();
  USE(shared); // bug: division-by-zero
  USE(of_opening); // bug: division-by-zero
}

int main(void) {
  sei();
  for (;;) {}
}
