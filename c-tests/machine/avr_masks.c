// A 16-bit value is read and written a byte at a time, unless SREG keeps the handler out.
// build: avr-gcc -mmcu=atmega328p -Os -g $CASE -o image.elf
#include <avr/interrupt.h>
#include <avr/io.h>

static volatile uint16_t period = 0x100, contested = 0x100;

ISR(TIMER0_OVF_vect) {
  period = PINB ? 0x100 : 0xff;
  contested = 0xff;
}

int main(void) {
  sei();
  contested = 0x100;
  uint8_t saved = SREG;
  cli();
  PORTB = 1000 / period;
  if (PINB) PORTB = 1000 / contested; // bug: division-by-zero
  __asm__ volatile("out %0, %1" ::"I"(_SFR_IO_ADDR(PORTB)), "r"(saved));
  PORTB = 1000 / period;
  SREG = saved;
  if (PINB) PORTB = 1000 / period; // bug: division-by-zero
  cli();
  period = 0x100;
  __asm__ volatile("out %0, %1" ::"I"(_SFR_IO_ADDR(SREG)), "r"(saved));
  if (PINB) PORTB = 1000 / period; // bug: division-by-zero
  cli();
  period = 0x100;
  __asm__ volatile("sts 0x5f, %0" ::"r"(saved));
  if (PINB) PORTB = 1000 / period; // bug: division-by-zero
}
