// A handler in assembly is not analysed, and the report says so.
// build: avr-gcc -mmcu=atmega328p -Os -g $CASE -o image.elf
#include <avr/interrupt.h>
#include <avr/io.h>

ISR(INT0_vect, ISR_NAKED) { __asm__ volatile("sbi 5, 0\n reti"); } // bug: incomplete

int main(void) {
  sei();
  for (;;) {}
}
