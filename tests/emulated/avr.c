// The ATmega328P. `cli` keeps the handler out, until SREG is written back.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>

#include "board.h"

ISR(TIMER1_COMPA_vect) {
  TIMSK1 = 0;
  on_interrupt();
}

void start(void) {
  UCSR0B = _BV(TXEN0);
  sei();
}

unsigned lock(void) {
  uint8_t saved = SREG;
  cli();
  if (FAULTY) SREG = saved;
  return saved;
}

void unlock(unsigned saved) { SREG = saved; }

void provoke(void) {
  OCR1A = 100;
  TIMSK1 = _BV(OCIE1A);
  TCCR1B = _BV(CS10);
  while (TCNT1 < 1000) {}
}

void put(char letter) {
  loop_until_bit_is_set(UCSR0A, UDRE0);
  UDR0 = letter;
}

// The simulator ends at a sleep from which nothing can wake the core.
void stop(void) {
  cli();
  for (;;) sleep_mode();
}
